#include "group.h"

#ifdef ASPR_X86_64
#include "linalg/vector.h"
#include "octet_avx2.h"

#include "group_kernels.h"

const aspr_group_kernels *aspr_group_avx2(void) { return aspr_vector_avx2() ? &kernels : NULL; }

#else

const aspr_group_kernels *aspr_group_avx2(void) { return NULL; }

#endif
