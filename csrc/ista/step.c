#include "step.h"

void aspr_ista_step(const aspr_block *block, double length) {
    for (int32_t k = 0; k < block->size; k++) {
        block->lower[k] += length * aspr_max(block->residual[k], 0) / block->metric[k];
    }
}
