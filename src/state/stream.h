/* A state that carries its open rows along, so that each call needs only the new ones. */
#ifndef MIQPTW_STATE_STREAM_H
#define MIQPTW_STATE_STREAM_H

#include "state/format.h"

typedef struct Stream {
    Bytes learnt_part; /* as it is stored */
    uint64_t of_learnt;
    Learnt learnt; /* the caller must look its zone up by name */
    Position position;
    OpenRows open;
} Stream;

/* Fails unless the bytes are a whole state. They must outlive the result. */
Stream stream_read(Host *host, Bytes state);

/* The series must be sorted. */
Bytes stream_learn(Host *host, const Series *series, const EsocOptions *options);

#define NOT_JUDGED (-1)

typedef struct Progress {
    Judged judged; /* of the open rows and the new ones together */
    int *
        new_rows; /* each one's place in that fit; NOT_JUDGED if it has no time, or came too late */
    int *revised; /* [n_revised] the places of open rows whose verdict has changed */
    int n_revised;
    Bytes state;
} Progress;

/* The rows must be sorted, and have times if those that were learnt did. */
Progress stream_continue(Host *host, const Stream *stream, const Series *rows);

#endif
