#include "linalg/quad_portable.h"
#include "passes.h"

#include "group_lanes.h"
#include "pass_kernels.h"

const aspr_pass_kernels *aspr_passes_portable(void) { return &kernels; }
