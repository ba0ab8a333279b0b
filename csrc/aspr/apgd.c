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

void aspr_apgd_retract(const aspr_block *block, const double *y, double delta, bool bounded) {
    for (int32_t k = 0; k < block->size; k++) {
        double retracted = y[k] - delta / sqrt(block->metric[k]);
        block->lower[k] = aspr_max(retracted, bounded ? block->lower[k] : 0);
    }
}
