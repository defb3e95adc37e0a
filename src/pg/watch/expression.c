#include "pg/watch/expression.h"

#include "catalog/namespace.h"
#include "mb/pg_wchar.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_target.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "pg/scan/metered.h"

#define NOT_ONE "it must be exactly one expression"

static char *complaint(const Expression *expression, const char *reason)
{
    return psprintf("%s \"%s\" is not valid: %s", expression->role, expression->given, reason);
}

void expression_refuse(const Expression *expression, int sqlstate, const char *reason,
                       const char *hint)
{
    ereport(ERROR, errcode(sqlstate), errmsg("%s", complaint(expression, reason)),
            hint ? errhint("%s", hint) : 0);
}

/* The server's errors would point into a statement that the caller has never seen. `reason`
 * replaces their text, unless it is NULL. */
static void *naming_errors(const Expression *expression, void *(*action)(const char *query),
                           const char *query, const char *reason)
{
    MemoryContext context = CurrentMemoryContext;
    void *volatile result = NULL;

    PG_TRY();
    {
        result = action(query);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(context);

        ErrorData *error = CopyErrorData();

        FlushErrorState();
        if (ERRCODE_TO_CATEGORY(error->sqlerrcode) != ERRCODE_OPERATOR_INTERVENTION)
            error->message = complaint(expression, reason ? reason : error->message);
        error->cursorpos = 0;
        ReThrowError(error);
    }
    PG_END_TRY();
    return result;
}

static void *parse(const char *query)
{
    return pg_parse_query(query);
}

static void *analyse(const char *query)
{
    return query_analysed(query, &(Parameters){0});
}

/* Between two other items, nothing can begin or end a clause without showing in the statement. */
static ResTarget *sole_item(const Expression *expression)
{
    naming_errors(expression, parse, psprintf("SELECT %s", expression->item), NULL);

    List *statements =
        naming_errors(expression, parse, psprintf("SELECT 1, %s\n, 1", expression->item), NOT_ONE);
    Node *first = linitial_node(RawStmt, statements)->stmt;
    SelectStmt *bare = makeNode(SelectStmt);

    if (IsA(first, SelectStmt))
        bare->targetList = ((SelectStmt *)first)->targetList;
    if (list_length(statements) != 1 || list_length(bare->targetList) != 3 || !equal(first, bare))
        expression_refuse(expression, ERRCODE_SYNTAX_ERROR, NOT_ONE,
                          "Write ARRAY['a', 'f(b, c) AS name'] for several.");
    return lsecond(bare->targetList);
}

static bool note_names(Node *node, void *context)
{
    Expression *expression = context;

    if (!node)
        return false;
    if (IsA(node, ColumnRef))
        for (int k = 0; k < list_length(((ColumnRef *)node)->fields); k++) {
            Node *field = list_nth(((ColumnRef *)node)->fields, k);

            if (IsA(field, String))
                expression->column_names = lappend(expression->column_names, strVal(field));
            expression->has_star |= IsA(field, A_Star);
        }
    if (IsA(node, RangeVar))
        expression->tables = lappend(expression->tables, node);
    return raw_expression_tree_walker(node, note_names, context);
}

/* The "host" of tags->>'host'; NULL if it is no such thing. */
static const char *json_field_of(Node *node)
{
    while (IsA(node, TypeCast))
        node = ((TypeCast *)node)->arg;
    if (!IsA(node, A_Expr) || strncmp(strVal(llast(((A_Expr *)node)->name)), "->", 2) != 0)
        return NULL;

    Node *field = ((A_Expr *)node)->rexpr;

    return field && IsA(field, A_Const) && IsA(&((A_Const *)field)->val, String)
               ? strVal(&((A_Const *)field)->val)
               : NULL;
}

static const char *name_of(const Expression *expression, const ResTarget *item)
{
    const char *name = item->name ? item->name : json_field_of(item->val);

    if (!name || !*name)
        name = IsA(item->val, ColumnRef) ? FigureColname(item->val) : expression->given;
    return pnstrdup(name, pg_mbcliplen(name, (int)strlen(name), NAMEDATALEN - 1));
}

Expression *expression_parse(const char *role, const char *given, Relation source)
{
    Expression *expression = palloc(sizeof(Expression));
    bool is_column = strlen(given) < NAMEDATALEN && get_attnum(RelationGetRelid(source), given) > 0;

    *expression = (Expression){role, given, .item = is_column ? quote_identifier(given) : given};

    ResTarget *item = sole_item(expression);
    Node *last_part = IsA(item->val, ColumnRef) ? llast(((ColumnRef *)item->val)->fields)
                      : IsA(item->val, A_Indirection)
                          ? llast(((A_Indirection *)item->val)->indirection)
                          : item->val;

    if (IsA(last_part, A_Star))
        expression_refuse(expression, ERRCODE_SYNTAX_ERROR, NOT_ONE, NULL);
    expression->name = name_of(expression, item);
    expression->has_alias = item->name != NULL;
    note_names(item->val, expression);
    return expression;
}

void expression_analyse(Expression *expression, const char *from)
{
    Query *query = naming_errors(expression, analyse,
                                 psprintf("SELECT %s\n FROM %s", expression->item, from), NULL);

    if (query->hasTargetSRFs)
        expression_refuse(expression, ERRCODE_FEATURE_NOT_SUPPORTED, "it returns a set", NULL);
    if (query->hasWindowFuncs)
        expression_refuse(expression, ERRCODE_WINDOWING_ERROR,
                          "a run reads too few rows for a window function",
                          "For the growth of a column, name it in counters.");
    expression->tree = (Node *)linitial_node(TargetEntry, query->targetList)->expr;
    expression->has_aggregates = query->hasAggs;
    expression->has_subqueries = query->hasSubLinks;
}

bool expression_mentions(const Expression *expression, const char *column)
{
    for (int k = 0; k < list_length(expression->column_names); k++)
        if (strcmp(list_nth(expression->column_names, k), column) == 0)
            return true;
    return false;
}

AttrNumber expression_column(const Expression *expression)
{
    return (AttrNumber)(IsA(expression->tree, Var) ? Max(((Var *)expression->tree)->varattno, 0)
                                                   : 0);
}

Oid expression_type(const Expression *expression)
{
    return getBaseType(exprType(expression->tree));
}
