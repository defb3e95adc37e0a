/* All the stretches of a trace. */
#ifndef MIQPTW_STRETCH_STRETCHES_H
#define MIQPTW_STRETCH_STRETCHES_H

#include "stretch/limits.h"

typedef struct StretchFindings {
    Stretches stretches; /* they may overlap, and may begin before the open readings */
    Limits limits;
    int first_undecided; /* a step here may yet prove to pass; n if there is none */
} StretchFindings;

/* `limits` are those to judge by, or NULL to learn them. It spoils the trace's kinds. */
StretchFindings find_stretches(Host *host, const Trace *trace, const Limits *limits,
                               Strictness strictness, bool allows_steps);

#endif
