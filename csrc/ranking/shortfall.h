/* How likely the best k of a shortlist are to be wrong. */
#ifndef ASPR_SHORTFALL_H
#define ASPR_SHORTFALL_H

#include "shortlist.h"

/* These say what rtol asks for, each as a multiple of it: the share of the k nodes that may be
 * expected to be wrong, and the root mean square of the relative errors of their scores. */
#define ASPR_WRONG_SHARE 0.22
#define ASPR_SCORE_ERROR 0.45

/* The chance that a normal variable is over z >= 0, to within 0.02. */
ASPR_INLINE double aspr_normal_tail(double z) {
    double nearness = aspr_max(1 - z / 4.2, 0);
    nearness *= nearness;
    return 0.5 * nearness * nearness;
}

/* By how much the errors must shrink until a node that no walker has met cannot pass the bar. */
double aspr_shortfall_of_unseen(const aspr_shortlist *shortlist);

/* The table's share of the errors near the bar, which no more walks can lower. */
double aspr_table_share(const aspr_shortlist *shortlist);

/* Raise `largest_factor` to that of any untouched node that could pass the bar with no visit, for a
 * sampled list that was just pruned. Returns the number of entries read, or -1 at damage. */
int64_t aspr_find_faint(aspr_shortlist *shortlist);

/* The factor by which the errors must still shrink, for a list that was just pruned. At 1 or less,
 * the set, its order and its scores are as good as rtol asks. It is infinite while fewer than k
 * nodes have a score. */
double aspr_shortfall(const aspr_shortlist *shortlist);

#endif
