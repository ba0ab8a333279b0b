#include "apgd.h"

void aspr_mix(int32_t n, double share, const double *a, const double *b, double *out) {
    for (int32_t k = 0; k < n; k++) out[k] = a[k] + share * (b[k] - a[k]);
}

void aspr_apgd_step(const aspr_block *block, double share, double eigen_min, const double *x,
                    bool bounded, double *z) {
    for (int32_t k = 0; k < block->size; k++) {
        double pull = x[k] - z[k] + block->residual[k] / (eigen_min * block->metric[k]);
        z[k] = aspr_max(z[k] + share * pull, bounded ? block->lower[k] : 0);
    }
}

bool aspr_apgd_is_flat(const aspr_block *block, double bound) {
    double squares = 0; /* in units of the bound, so that none underflows */
    for (int32_t k = 0; k < block->size && squares <= 1; k++) {
        double scaled = block->residual[k] / bound;
        squares += scaled * (scaled / block->metric[k]);
    }
    return squares <= 1;
}

void aspr_apgd_retract(const aspr_block *block, const double *y, double delta, bool bounded) {
    for (int32_t k = 0; k < block->size; k++) {
        double retracted = y[k] - delta / sqrt(block->metric[k]);
        block->lower[k] = aspr_max(retracted, bounded ? block->lower[k] : 0);
    }
}
