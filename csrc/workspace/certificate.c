#include "certificate.h"

#include "base/pair.h"

void aspr_certify_block(aspr_certificate *certificate, const aspr_block *block) {
    aspr_certificate sum = *certificate;
    for (int32_t k = 0; k < block->size; k++) {
        double y = block->lower[k];
        double c = block->rhs[k];
        double residual = block->residual[k];
        double own = block->diagonal[k] * y;
        double terms = 2 * own - c + fabs(c); /* |M|y + |c|, as Wy = residual + own - c */
        /* A residual that rounds to zero proves no more than half an ulp. */
        double violation =
            y > 0 ? aspr_max(fabs(residual), DBL_EPSILON / 2 * terms) : aspr_max(residual, 0);
        aspr_certificate_add(&sum, violation, block->metric[k]);
        if (residual > ASPR_ROUNDING * terms) {
            sum.improvable = aspr_max(violation / block->metric[k], sum.improvable);
        }
        sum.objective -= 0.5 * y * (c + residual);
        sum.mass += own * y;
    }
    *certificate = sum;
}

/* Whether a run of slots may hold a violation. An admitted slot gives NaN, and so does not. */
ASPR_INLINE bool may_violate(const aspr_frontier *f, int32_t first) {
    pair stretch = pair_of(f->stretch, f->stretch);
    pair shift = pair_of(f->shift, f->shift);
    pair least = pair_of(0, 0);
    for (int32_t slot = first; slot < first + ASPR_RUN; slot += 2) {
        pair demand = pair_load(f->demand + slot);
        pair excess = pair_sub(pair_add(pair_mul(stretch, demand), shift), demand);
        least = pair_min(pair_sub(pair_load(f->room + slot), excess), least);
    }
    return pair_has_negative(least);
}

void aspr_certify_frontier(aspr_certificate *certificate, const aspr_problem *problem,
                           const aspr_frontier *frontier) {
    const aspr_frontier f = *frontier;
    for (int32_t first = 0, end; first < f.n_slots; first = end) {
        end = f.n_slots - first < ASPR_RUN ? f.n_slots : first + ASPR_RUN;
        if (end - first == ASPR_RUN && !may_violate(&f, first)) continue;
        for (int32_t slot = first; slot < end; slot++) {
            double violation = aspr_frontier_violation(&f, slot);
            if (!(violation > 0)) continue;
            aspr_certificate_add(certificate, violation, aspr_node_metric(problem, f.node[slot]));
        }
    }
}
