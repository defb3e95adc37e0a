/* One series of a scan, judged so that its failure is a result and stops no other. */
#ifndef MIQPTW_PG_SCAN_JUDGE_H
#define MIQPTW_PG_SCAN_JUDGE_H

#include "pg/input.h"

#include "alerts/alert.h"
#include "state/verdicts.h"

/* Sorted by time and then by value, so that their order in the table does not matter. */
Series judge_rows_of(const Input *input);

/* The same from arrays of times and of values, which may be null. */
Series judge_rows_in(NullableDatum times, NullableDatum values, const Skips *skips);

/* As in state/verdicts.h, but they set the result's error in place of raising one. */
Verdicts judge_by_learning(const Series *series, const EsocOptions *options, ScanSettings settings);
Verdicts judge_by_resuming(Bytes learnt, Bytes position, int64 settled, const Series *rows,
                           const EsocOptions *options, ScanSettings settings);

/* A damaged state shows no changes. */
Review judge_review(const LastLearning *last, const Verdicts *verdicts, int64 read_from);

/* Returns false if there is none, or it is damaged. */
bool judge_read_memory(Bytes stored, AlertMemory *memory);

#endif
