/* The size of a series' noise, and how fast its level wanders. */
#ifndef MIQPTW_ESOC_NOISE_H
#define MIQPTW_ESOC_NOISE_H

#include "esoc/moves.h"

/*
 * The standard deviation of normal noise, whatever spikes and steps it has. Noise with heavy tails
 * gets a larger figure, so that its ordinary peaks are not outliers. 0 if nothing moves.
 */
double esoc_noise(const Moves *moves);

/* The variance that the level gains in one row, as a multiple of the noise's. */
double esoc_wander(const Moves *moves, double noise);

#endif
