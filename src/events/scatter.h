/* Noise that grows severalfold beyond any that came before, and stays so. */
#ifndef MIQPTW_EVENTS_SCATTER_H
#define MIQPTW_EVENTS_SCATTER_H

#include "events/event.h"

#define LASTING_BLOCKS 3

/* The moves of a block of readings, over the noise that their level and time explain. */
typedef struct ScatterBlock {
    Mark first; /* or the first loud one */
    double noise;
    double size; /* of the readings */
} ScatterBlock;

typedef struct ScatterWatch {
    double previous; /* reading, less its baseline */
    int64_t n_blocks;
    int64_t n_rows; /* in the block that is filling */
    bool has_loud_row;
    ScatterBlock filling;
    ScatterBlock blocks[2 * LASTING_BLOCKS];
    ScatterBlock highest; /* before the latest ones, of those that a neighbour bears out */
    Incident incident;
    double ordinary; /* the highest noise before the incident */
} ScatterWatch;

/* Blocks have `length` readings. Noise below `least` is that of rounding. */
void scatter_see(ScatterWatch *watch, int length, double least, const Sighting *row,
                 Incidents *out);
void scatter_report(const ScatterWatch *watch, Mark latest, Incidents *out);

#endif
