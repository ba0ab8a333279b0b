/* Four floats handled as one, as pair.h does for two doubles. */
#ifndef ASPR_FLOATS_H
#define ASPR_FLOATS_H

#include "pair.h"

#ifdef ASPR_X86_64

typedef __m128 floats;

ASPR_INLINE floats floats_of(float a) { return _mm_set1_ps(a); }
ASPR_INLINE floats floats_load(const float *from) { return _mm_loadu_ps(from); }
ASPR_INLINE void floats_store(float *to, floats a) { _mm_storeu_ps(to, a); }
ASPR_INLINE floats floats_add(floats a, floats b) { return _mm_add_ps(a, b); }
ASPR_INLINE floats floats_sub(floats a, floats b) { return _mm_sub_ps(a, b); }
ASPR_INLINE floats floats_mul(floats a, floats b) { return _mm_mul_ps(a, b); }
ASPR_INLINE floats floats_max(floats a, floats b) { return _mm_max_ps(a, b); }
/* A bit for each place at which a > b. */
ASPR_INLINE unsigned floats_above(floats a, floats b) {
    return (unsigned)_mm_movemask_ps(_mm_cmpgt_ps(a, b));
}
/* Four differences modulo 2^16, as signed numbers. */
ASPR_INLINE floats floats_of_excess(const uint16_t *from, uint16_t base) {
    __m128i excess = _mm_loadl_epi64((const __m128i *)from);
    excess = _mm_sub_epi16(excess, _mm_set1_epi16((short)base));
    return _mm_cvtepi32_ps(_mm_srai_epi32(_mm_unpacklo_epi16(excess, excess), 16));
}

#elif defined(ASPR_NEON)

typedef float32x4_t floats;

ASPR_INLINE floats floats_of(float a) { return vdupq_n_f32(a); }
ASPR_INLINE floats floats_load(const float *from) { return vld1q_f32(from); }
ASPR_INLINE void floats_store(float *to, floats a) { vst1q_f32(to, a); }
ASPR_INLINE floats floats_add(floats a, floats b) { return vaddq_f32(a, b); }
ASPR_INLINE floats floats_sub(floats a, floats b) { return vsubq_f32(a, b); }
ASPR_INLINE floats floats_mul(floats a, floats b) { return vmulq_f32(a, b); }
ASPR_INLINE floats floats_max(floats a, floats b) { return vbslq_f32(vcgtq_f32(a, b), a, b); }
ASPR_INLINE unsigned floats_above(floats a, floats b) {
    static const uint32_t bits[4] = {1, 2, 4, 8};
    return vaddvq_u32(vandq_u32(vcgtq_f32(a, b), vld1q_u32(bits)));
}
ASPR_INLINE floats floats_of_excess(const uint16_t *from, uint16_t base) {
    uint16x4_t excess = vsub_u16(vld1_u16(from), vdup_n_u16(base));
    return vcvtq_f32_s32(vmovl_s16(vreinterpret_s16_u16(excess)));
}

#else

typedef struct {
    float at[4];
} floats;

#define EACH_FLOAT(value)                                                                          \
    floats result;                                                                                 \
    for (int i = 0; i < 4; i++) result.at[i] = (value);                                            \
    return result

ASPR_INLINE floats floats_of(float a) { EACH_FLOAT(a); }
ASPR_INLINE floats floats_load(const float *from) { EACH_FLOAT(from[i]); }
ASPR_INLINE void floats_store(float *to, floats a) {
    for (int i = 0; i < 4; i++) to[i] = a.at[i];
}
ASPR_INLINE floats floats_add(floats a, floats b) { EACH_FLOAT(a.at[i] + b.at[i]); }
ASPR_INLINE floats floats_sub(floats a, floats b) { EACH_FLOAT(a.at[i] - b.at[i]); }
ASPR_INLINE floats floats_mul(floats a, floats b) { EACH_FLOAT(a.at[i] * b.at[i]); }
ASPR_INLINE floats floats_max(floats a, floats b) {
    EACH_FLOAT(a.at[i] > b.at[i] ? a.at[i] : b.at[i]);
}
ASPR_INLINE unsigned floats_above(floats a, floats b) {
    unsigned bits = 0;
    for (int i = 0; i < 4; i++) bits |= (unsigned)(a.at[i] > b.at[i]) << i;
    return bits;
}
ASPR_INLINE floats floats_of_excess(const uint16_t *from, uint16_t base) {
    EACH_FLOAT((float)(int16_t)(uint16_t)(from[i] - base));
}

#endif

#endif
