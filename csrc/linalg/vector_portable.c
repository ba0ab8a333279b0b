/* The vector kernels for any processor. */
#include "quad_portable.h"
#include "vector.h"

#define KERNELS_NAME "portable"

#include "vector_kernels.h"

const aspr_vector_kernels *aspr_vector_portable(void) { return &kernels; }
