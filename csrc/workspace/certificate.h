/* How far a point is from the minimiser, from its violations v of the optimality conditions. */
#ifndef ASPR_CERTIFICATE_H
#define ASPR_CERTIFICATE_H

#include "block.h"

/* The functions below add to a certificate that starts as all zeros. */
typedef struct {
    double worst;      /* max v / metric */
    double improvable; /* the same over the nodes that a step upwards would help beyond rounding */
    double squares;    /* sum of v^2 / metric */
    double objective;  /* y'My / 2 - c'y */
    double mass;       /* y' diag(m) y */
} aspr_certificate;

ASPR_INLINE void aspr_certificate_add(aspr_certificate *certificate, double violation,
                                      double metric) {
    double relative = violation / metric;
    certificate->worst = aspr_max(relative, certificate->worst);
    certificate->squares += relative * violation;
}

/* Add the block, whose `residual` was taken at `lower`. */
void aspr_certify_block(aspr_certificate *certificate, const aspr_block *block);

/* Add the frontier, whose inflows were taken at `lower`. */
void aspr_certify_frontier(aspr_certificate *certificate, const aspr_problem *problem,
                           const aspr_frontier *frontier);

#endif
