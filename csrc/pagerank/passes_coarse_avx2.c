#include "passes.h"

#ifdef ASPR_X86_64
#include "lanes/octet_avx2.h"
#include "pass_kernels.h"

const aspr_pass_kernels *aspr_passes_coarse_avx2(void) {
    return aspr_vector_avx2() ? &kernels : NULL;
}

#else

const aspr_pass_kernels *aspr_passes_coarse_avx2(void) { return NULL; }

#endif
