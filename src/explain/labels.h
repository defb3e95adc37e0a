/* A set of byte strings, each with a code that counts from 0 in the order of arrival. */
#ifndef MIQPTW_EXPLAIN_LABELS_H
#define MIQPTW_EXPLAIN_LABELS_H

#include "core/host.h"

typedef struct Label {
    const char *bytes;
    size_t size;
} Label;

typedef struct LabelEntry {
    size_t start;
    size_t size;
    uint64_t hash;
} LabelEntry;

/* All zero is an empty set. */
typedef struct Labels {
    int count;
    int capacity;
    LabelEntry *entries; /* [count] */
    char *text;
    size_t text_size;
    size_t text_capacity;
    int *slots; /* [n_slots] a code plus 1, or 0 */
    int n_slots;
} Labels;

/* Adds the label if it is new. */
int labels_code(Host *host, Labels *labels, Label label);

/* Valid until the next label is added. */
Label labels_get(const Labels *labels, int code);

/* The codes of a few labels, with the labels in alphabetical order. */
int *labels_alphabetical(Host *host, const Labels *labels);

/* The codes of any number of labels, in an order that does not depend on their arrival. */
int *labels_canonical(Host *host, const Labels *labels);

#endif
