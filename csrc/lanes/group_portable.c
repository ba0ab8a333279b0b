#include "group.h"
#include "octet_portable.h"

#include "group_kernels.h"

const aspr_group_kernels *aspr_group_portable(void) { return &kernels; }
