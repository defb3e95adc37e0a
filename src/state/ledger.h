/* Fingerprints of a series' settled rows by spans of time, which show where rows have changed
 * since. */
#ifndef MIQPTW_STATE_LEDGER_H
#define MIQPTW_STATE_LEDGER_H

#include "series/series.h"
#include "state/codec.h"

/* Page k holds the times whose bits above `shift` are first_page + k. */
typedef struct Ledger {
    int count; /* 0 if none was kept */
    int shift;
    int64_t first_page;
    uint32_t *sums;
} Ledger;

/* Of the rows first..end-1. It is a sum, so it depends on no order, and those of parts add up. */
uint64_t fingerprint_of(const Series *rows, int first, int end);

/* Its last page holds the time `settled`, and the first n_settled rows are those up to then. */
Ledger ledger_of(Host *host, const Series *rows, int n_settled, int64_t settled, double step);

/* A ledger, and the fingerprint of all the rows that were seen after those in it. */
typedef struct Account {
    Ledger ledger;
    uint64_t rest;
} Account;

/* Empty if first > last. */
typedef struct TimeSpan {
    int64_t first;
    int64_t last;
} TimeSpan;

#define NO_SPAN ((TimeSpan){INT64_MAX, INT64_MIN})

/*
 * The pages from the time `from` on in which two accounts differ. What follows the older one's last
 * whole page is compared as one, and has no last time.
 */
TimeSpan ledger_changes(Host *host, const Account *older, const Account *newer, int64_t from);

void code_ledger(Codec *codec, Ledger *ledger);

#endif
