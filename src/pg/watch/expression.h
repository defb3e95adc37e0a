/* One element of a watch's metrics, keys or counters, or its filter. Every error names it. */
#ifndef MIQPTW_PG_WATCH_EXPRESSION_H
#define MIQPTW_PG_WATCH_EXPRESSION_H

#include "pg/scan/scan.h"

#include "nodes/parsenodes.h"
#include "utils/relcache.h"

typedef struct Expression {
    const char *role;  /* "metric", "key", ... */
    const char *given; /* by the caller */
    const char *item;  /* exactly one item of a select list, when a new line follows it */
    const char *name;
    bool has_alias;
    List *column_names; /* that it may mention, as C strings */
    bool has_star;
    List *tables; /* that its subqueries name */

    /* Once it is analysed. */
    Node *tree;
    bool has_aggregates;
    bool has_subqueries;
} Expression;

/* The name of one of the source's columns needs no quotes. */
Expression *expression_parse(const char *role, const char *given, Relation source);

/* Resolves it as the select list of a query with that FROM clause. */
void expression_analyse(Expression *expression, const char *from);

bool expression_mentions(const Expression *expression, const char *column);

/* The number of the source's column if it is just that, and otherwise InvalidAttrNumber. */
AttrNumber expression_column(const Expression *expression);

/* Without any domain. */
Oid expression_type(const Expression *expression);

/* `hint` may be NULL. */
_Noreturn void expression_refuse(const Expression *expression, int sqlstate, const char *reason,
                                 const char *hint);

#endif
