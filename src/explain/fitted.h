/* The constants of the method. docs/benchmarks.md says on which cases they were chosen. */
#ifndef MIQPTW_EXPLAIN_FITTED_H
#define MIQPTW_EXPLAIN_FITTED_H

/* A slice costs this, and twice the logarithm of the number of slices that it was picked from. */
#define BASE_PRICE 8.0
/* A slice that holds all the movement there is gets this much of that off. */
#define MOST_DISCOUNT 0.75
/* So does one whose few leaves are this many times further out, for their noise, than the rest. */
#define CLEAR_GAP 5.0
/* It also pays this part of what the best slice gains. */
#define LEAST_GAIN 0.01

/* No leaf is trusted to better than this part of the other leaves' typical change. */
#define NOISE_FLOOR 0.2
/* The degrees of freedom of the noise. */
#define TAILS 4.0
/* A leaf's expected ratio is shrunk towards the overall one, with this much denominator. */
#define RATIO_PRIOR 3.0

/* "Everything" is no cause if more than this part of it moved by under UNMOVED of its effect. */
#define MOST_UNMOVED 0.05
#define UNMOVED 0.25

/* A cause moved by this many times its noise, and by this part of the largest cause's change. */
#define LEAST_SCORE 3.0
#define LEAST_SHARE 0.02

#endif
