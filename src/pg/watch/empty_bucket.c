#include "pg/watch/empty_bucket.h"

#include "catalog/pg_namespace.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_type.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/number.h"
#include "pg/scan/sql.h"

typedef struct Evaluation {
    Node *tree;
    Oid type;
    bool has_subquery;
    double value;
} Evaluation;

static Node *stand_in_for(const Aggref *call)
{
    const char *name = get_func_name(call->aggfnoid);
    Const *value = makeNullConst(call->aggtype, -1, call->aggcollid);

    if (get_func_namespace(call->aggfnoid) == PG_CATALOG_NAMESPACE &&
        (strcmp(name, "count") == 0 || strcmp(name, "sum") == 0)) {
        Type type = typeidType(call->aggtype);

        value->constvalue = stringTypeDatum(type, pstrdup("0"), -1);
        value->constisnull = false;
        ReleaseSysCache(type);
    }
    return (Node *)value;
}

static Node *without_aggregates(Node *node, void *context)
{
    if (node && IsA(node, Aggref))
        return stand_in_for((Aggref *)node);
    if (node && IsA(node, SubLink)) {
        ((Evaluation *)context)->has_subquery = true;
        return node;
    }
    return expression_tree_mutator(node, without_aggregates, context);
}

static void evaluate(void *argument)
{
    Evaluation *evaluation = argument;
    EState *state = CreateExecutorState();
    bool is_null;
    Datum result = ExecEvalExprSwitchContext(ExecPrepareExpr((Expr *)evaluation->tree, state),
                                             GetPerTupleExprContext(state), &is_null);

    evaluation->value = is_null ? NAN : number_in_datum(result, evaluation->type);
    FreeExecutorState(state);
}

double value_without_rows(const Expression *metric)
{
    Evaluation evaluation = {.type = expression_type(metric), .value = NAN};

    evaluation.tree = without_aggregates(metric->tree, &evaluation);
    /* A share of two counts divides by zero. */
    if (!evaluation.has_subquery)
        scan_try(evaluate, &evaluation);
    return evaluation.value;
}
