/* An alert as a sentence. */
#ifndef MIQPTW_ALERTS_MESSAGE_H
#define MIQPTW_ALERTS_MESSAGE_H

#include "alerts/alert.h"

typedef struct Sentence {
    char text[256];
} Sentence;

/* What follows the series' name. Its rank is one among the last `history` microseconds. */
Sentence alert_predicate(const Alert *alert, double history);

#endif
