#include "passes.h"

#include "lanes/octet_portable.h"
#include "pass_kernels.h"

const aspr_pass_kernels *aspr_passes_coarse_portable(void) { return &kernels; }
