#include "hubs.h"

#include "base/floats.h"

_Static_assert(sizeof(aspr_hub_row) == ASPR_PAGE, "a row is checked as one page");

/* So much of a residual is held. The rest keeps the walks from starting at nothing. */
#define HELD_SHARE (1 - 0x1p-20)

int32_t aspr_hubs_next(const aspr_hubs *hubs, const aspr_touched *t, double least, int32_t slot) {
    while (slot < t->count && !(t->residual[slot] > least && hubs->row_of[t->node[slot]] >= 0))
        slot++;
    return slot;
}

bool aspr_hubs_check(const aspr_hubs *hubs, int32_t n, int32_t number) {
    const aspr_hub_row *row = hubs->rows + number;
    if (hubs->pages.count) {
        if (aspr_page_is_sound(&hubs->pages, number)) return true;
        if (aspr_page_hash((const uint8_t *)row) != hubs->pages.hashes[number]) return false;
    }
    bool is_sound = row->total > 0 && row->total < 2 && row->noise >= 0 && row->noise < 2;
    is_sound &= row->rest >= 0 && row->rest < FLT_MAX;
    for (int i = 0; i < ASPR_SPANS; i++) is_sound &= row->cuts[i] >= 0 && row->cuts[i] < 1e18f;
    for (int i = 0; i < ASPR_COMMON; i++) is_sound &= row->common[i] >= 0 && row->common[i] < 2;
    for (int i = 0; i < ASPR_BEST; i++) {
        is_sound &= row->best[i].node < n && fabsf(row->best[i].excess) < FLT_MAX;
    }
    if (is_sound && hubs->pages.count) aspr_page_mark(&hubs->pages, number);
    return is_sound;
}

/* The two are within a factor of 2, so the subtraction is exact. */
static float hold(aspr_tabled *tabled, const aspr_touched *t, aspr_bounds *b, double degree,
                  int32_t slot) {
    float mass = (float)(HELD_SHARE * t->residual[slot]);
    t->residual[slot] -= mass;
    tabled->drawn[slot].held += mass;
    b->held.mass += mass;
    b->held.level =
        aspr_max(tabled->drawn[slot].held * (b->largest_degree / degree), b->held.level);
    return mass;
}

int32_t aspr_hubs_draw(aspr_tabled *tabled, aspr_touched *touched, aspr_bounds *bounds,
                       const aspr_matrix *matrix, int32_t slot, double enough) {
    aspr_touched t = *touched;
    int32_t number = tabled->hubs->row_of[t.node[slot]];
    if (tabled->hubs->pages.count && !aspr_hubs_check(tabled->hubs, matrix->n, number)) return -1;
    const aspr_hub_row *row = tabled->hubs->rows + number;
    float mass = hold(tabled, &t, bounds, aspr_node_size(matrix, t.node[slot]), slot);
    int span = 0;
    while (span < ASPR_SPANS - 1 && mass * row->cuts[span] > enough) span++;
    float cut = mass * row->cuts[span];
    tabled->total += mass * row->total;
    tabled->noise += mass * row->noise;
    tabled->rest += mass * row->rest;
    tabled->cuts += cut;
    tabled->squares += cut * cut;
    for (int i = 0; i < ASPR_COMMON; i += 4) {
        floats terms = floats_mul(floats_of(mass), floats_load(row->common + i));
        floats_store(tabled->common + i, floats_add(floats_load(tabled->common + i), terms));
    }
    const floats scale = floats_load((float[]){mass, 0, 0, 0});
    const floats listed = floats_load((float[]){0, cut, cut * cut, 0});
    aspr_drawn *drawn = tabled->drawn;
    int32_t count = 0;
    for (; count < (span + 1) * ASPR_SPAN && row->best[count].node >= 0; count++) {
        float *to = &drawn[aspr_touch(&t, row->best[count].node)].value;
        floats terms = floats_add(floats_mul(scale, floats_of(row->best[count].excess)), listed);
        floats_store(to, floats_add(floats_load(to), terms));
    }
    touched->count = t.count;
    return count;
}

void aspr_hubs_hand_out(aspr_tabled *tabled, aspr_touched *touched) {
    for (int i = 0; i < ASPR_COMMON; i++) {
        if (tabled->common[i] > 0 && tabled->hubs->common[i] >= 0) {
            aspr_drawn *to = tabled->drawn + aspr_touch(touched, tabled->hubs->common[i]);
            to->value += tabled->common[i];
            to->cuts = to->squares = HUGE_VALF;
        }
        tabled->common[i] = 0;
    }
}
