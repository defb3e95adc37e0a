/*
 * Using a table runs what is attached to it with the user's rights: triggers, rules, policies,
 * defaults, constraints and index expressions. This finds any that would gain rights that way,
 * because a role that can change it does not have all of the user's.
 */
#ifndef MIQPTW_PG_SCAN_ATTACHED_CODE_H
#define MIQPTW_PG_SCAN_ATTACHED_CODE_H

#include "postgres.h"

/* Names the first such thing, or returns NULL. Its locks keep more from being attached. */
const char *code_run_by_writing(Oid table, Oid writer);

/* Whether there is any. Every view is such code. */
bool code_is_run_by_reading(Oid relation, Oid reader);

#endif
