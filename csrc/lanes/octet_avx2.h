/* Sixteen lanes of floats on AVX2. */
#include "linalg/quad_avx2.h"

typedef __m256 octet;

OPERATION octet octet_add(octet a, octet b) { return _mm256_add_ps(a, b); }
OPERATION octet octet_sub(octet a, octet b) { return _mm256_sub_ps(a, b); }
OPERATION octet octet_mul(octet a, octet b) { return _mm256_mul_ps(a, b); }
OPERATION octet octet_max(octet a, octet b) { return _mm256_max_ps(a, b); }
OPERATION octet octet_of(float a) { return _mm256_set1_ps(a); }
OPERATION octet octet_load(const float *from) { return _mm256_loadu_ps(from); }
OPERATION void octet_store(float *to, octet a) { _mm256_storeu_ps(to, a); }
OPERATION unsigned octet_above(octet a, octet b) {
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ));
}

#include "sixteen.h"
