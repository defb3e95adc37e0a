#include "pg/scan/attached_code.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/indexing.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_partitioned_table.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_statistic_ext.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "rewrite/rowsecurity.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "pg/scan/roles.h"

typedef struct Trust {
    Oid user;
    bool trusts_author; /* of the expression */
} Trust;

static bool is_trusted(Oid role, Oid user)
{
    return is_member_of_role(role, user);
}

static Oid oid_in(int cache, Oid object, AttrNumber column)
{
    HeapTuple tuple = SearchSysCache1(cache, ObjectIdGetDatum(object));
    bool is_null;

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "cache lookup failed for object %u", object);

    Oid value = DatumGetObjectId(SysCacheGetAttr(cache, tuple, column, &is_null));

    ReleaseSysCache(tuple);
    return value;
}

/* Built-in functions can run any query too, but no immutable one does. */
static bool is_unsafe_function(Oid function, void *context)
{
    const Trust *trust = context;

    return !is_trusted(oid_in(PROCOID, function, Anum_pg_proc_proowner), trust->user) ||
           (!trust->trusts_author && func_volatile(function) != PROVOLATILE_IMMUTABLE);
}

static bool is_unsafe_type(Oid type, Oid user);

static bool is_unsafe_expression(Node *node, void *context)
{
    const Trust *trust = context;

    if (!node)
        return false;
    if (IsA(node, Query))
        return !trust->trusts_author ||
               query_tree_walker((Query *)node, is_unsafe_expression, context, 0);
    if ((IsA(node, CoerceToDomain) || IsA(node, CoerceViaIO)) &&
        is_unsafe_type(exprType(node), trust->user))
        return true;
    return check_functions_in_node(node, is_unsafe_function, context) ||
           expression_tree_walker(node, is_unsafe_expression, context);
}

static bool is_unsafe_text(const char *expression, Trust trust)
{
    return expression && is_unsafe_expression(stringToNode(expression), &trust);
}

/* From the catalog itself, since the relation cache evaluates what it can of an expression. */
static bool is_unsafe_in(int cache, Oid object, AttrNumber column, Trust trust)
{
    HeapTuple tuple = SearchSysCache1(cache, ObjectIdGetDatum(object));
    bool is_null = true;

    if (!HeapTupleIsValid(tuple))
        return false;

    Datum stored = SysCacheGetAttr(cache, tuple, column, &is_null);
    const char *expression = is_null ? NULL : TextDatumGetCString(stored);

    ReleaseSysCache(tuple);
    return is_unsafe_text(expression, trust);
}

static bool is_unsafe_domain(Oid domain, Oid user)
{
    Trust trust = {user, is_trusted(oid_in(TYPEOID, domain, Anum_pg_type_typowner), user)};
    Relation constraints = relation_open(ConstraintRelationId, AccessShareLock);
    bool is_unsafe = is_unsafe_in(TYPEOID, domain, Anum_pg_type_typdefaultbin, trust);
    ScanKeyData key;

    ScanKeyInit(&key, Anum_pg_constraint_contypid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(domain));

    SysScanDesc found =
        systable_beginscan(constraints, ConstraintTypidIndexId, true, NULL, 1, &key);

    for (HeapTuple tuple; !is_unsafe && (tuple = systable_getnext(found));)
        is_unsafe = is_unsafe_in(CONSTROID, ((Form_pg_constraint)GETSTRUCT(tuple))->oid,
                                 Anum_pg_constraint_conbin, trust);
    systable_endscan(found);
    relation_close(constraints, AccessShareLock);
    return is_unsafe;
}

/* Making a value of a type runs the constraints of each domain within it. */
static bool is_unsafe_type(Oid type, Oid user)
{
    check_stack_depth();
    if (type < FirstNormalObjectId)
        return false;
    switch (get_typtype(type)) {
    case TYPTYPE_DOMAIN:
        return is_unsafe_domain(type, user) ||
               is_unsafe_type(oid_in(TYPEOID, type, Anum_pg_type_typbasetype), user);
    case TYPTYPE_COMPOSITE:
        return !is_trusted(oid_in(TYPEOID, type, Anum_pg_type_typowner), user);
    case TYPTYPE_RANGE:
        return is_unsafe_type(get_range_subtype(type), user);
    default:
        return is_unsafe_type(get_element_type(type), user);
    }
}

/* What the planner evaluates or the executor applies, whether rows are read or written. */
static const char *code_in_definition(Relation table, Trust trust)
{
    const TupleConstr *constraints = RelationGetDescr(table)->constr;
    List *indexes = RelationGetIndexList(table);
    List *policies =
        table->rd_rsdesc && !superuser_arg(trust.user) ? table->rd_rsdesc->policies : NIL;

    for (int k = 0; constraints && k < constraints->num_check; k++)
        if (is_unsafe_text(constraints->check[k].ccbin, trust))
            return psprintf("constraint \"%s\"", constraints->check[k].ccname);
    for (int k = 0; constraints && k < constraints->num_defval; k++)
        if (is_unsafe_text(constraints->defval[k].adbin, trust))
            return "a column's default";
    for (int k = 0; k < list_length(indexes); k++)
        if (is_unsafe_in(INDEXRELID, list_nth_oid(indexes, k), Anum_pg_index_indexprs, trust) ||
            is_unsafe_in(INDEXRELID, list_nth_oid(indexes, k), Anum_pg_index_indpred, trust))
            return psprintf("index \"%s\"", get_rel_name(list_nth_oid(indexes, k)));
    for (int k = 0; k < list_length(policies); k++) {
        const RowSecurityPolicy *policy = list_nth(policies, k);

        if (is_unsafe_expression((Node *)list_make2(policy->qual, policy->with_check_qual), &trust))
            return psprintf("policy \"%s\"", policy->policy_name);
    }
#if PG_VERSION_NUM >= 140000
    List *statistics = RelationGetStatExtList(table);

    for (int k = 0; k < list_length(statistics); k++)
        if (is_unsafe_in(STATEXTOID, list_nth_oid(statistics, k), Anum_pg_statistic_ext_stxexprs,
                         trust))
            return "a statistics object";
#endif
    return is_unsafe_in(PARTRELID, RelationGetRelid(table), Anum_pg_partitioned_table_partexprs,
                        trust)
               ? "the partition key"
               : NULL;
}

static Trust trust_in(Relation table, Oid user)
{
    return (Trust){user, is_trusted(table->rd_rel->relowner, user)};
}

static const char *code_in_triggers(Relation table, Oid writer, List **seen);

/* The other table's statement runs as its owner, but the triggers after it run as the writer. */
static const char *code_behind_key(const Trigger *trigger, Oid writer, List **seen)
{
    if (RI_FKey_trigger_type(trigger->tgfoid) != RI_TRIGGER_PK ||
        list_member_oid(*seen, trigger->tgconstrrelid))
        return NULL;

    Relation other = relation_open(trigger->tgconstrrelid, RowExclusiveLock);
    const char *found = code_in_triggers(other, writer, seen);

    relation_close(other, NoLock);
    return found;
}

/* Nothing records who made a trigger, and the privilege for that can be granted. */
static const char *code_in_triggers(Relation table, Oid writer, List **seen)
{
    const TriggerDesc *triggers = CopyTriggerDesc(table->trigdesc);
    const char *found = NULL;

    check_stack_depth();
    *seen = lappend_oid(*seen, RelationGetRelid(table));
    for (int k = 0; triggers && k < triggers->numtriggers && !found; k++) {
        const Trigger *trigger = &triggers->triggers[k];
        Trust trust = trust_in(table, writer);

        if (RI_FKey_trigger_type(trigger->tgfoid) != RI_TRIGGER_NONE && trigger->tgisinternal)
            found = code_behind_key(trigger, writer, seen);
        else if (trigger->tgenabled != TRIGGER_DISABLED &&
                 (is_unsafe_function(trigger->tgfoid, &trust) ||
                  is_unsafe_text(trigger->tgqual, (Trust){writer, false})))
            found = psprintf("trigger \"%s\" on %s", trigger->tgname,
                             quoted_name_of(RelationGetRelid(table)));
    }
    return found;
}

static const char *code_in_table(Relation table, Oid writer, List **seen)
{
    Trust trust = trust_in(table, writer);
    TupleDesc columns = RelationGetDescr(table);
    const char *found = code_in_definition(table, trust);

    if (!trust.trusts_author && table->rd_rules)
        found = "a rule";
    if (!trust.trusts_author && table->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
        found = "the foreign server";
    for (int k = 0; k < columns->natts && !found; k++) {
        const FormData_pg_attribute *column = TupleDescAttr(columns, k);

        /* A composite value is copied, and none of its fields is made anew. */
        if (!column->attisdropped && get_typtype(column->atttypid) != TYPTYPE_COMPOSITE &&
            is_unsafe_type(column->atttypid, writer))
            found = psprintf("the type of column \"%s\"", NameStr(column->attname));
    }
    return found ? psprintf("%s of %s", found, quoted_name_of(RelationGetRelid(table)))
                 : code_in_triggers(table, writer, seen);
}

const char *code_run_by_writing(Oid table, Oid writer)
{
    /* The stronger lock also keeps an owner from attaching partitions and statistics. */
    LOCKMODE lock =
        is_trusted(owner_of(table), writer) ? RowExclusiveLock : ShareUpdateExclusiveLock;
    List *seen = NIL;
    const char *found = NULL;

    relation_close(relation_open(table, lock), NoLock);

    List *tables = find_all_inheritors(table, lock, NULL);

    for (int k = 0; k < list_length(tables) && !found; k++) {
        Relation part = relation_open(list_nth_oid(tables, k), NoLock);

        found = code_in_table(part, writer, &seen);
        relation_close(part, NoLock);
    }
    return found;
}

bool code_is_run_by_reading(Oid relation, Oid reader)
{
    if (is_trusted(owner_of(relation), reader))
        return false;

    List *tables = find_all_inheritors(relation, NoLock, NULL);
    bool found = get_rel_relkind(relation) == RELKIND_VIEW;

    /* One lock at a time, as there may be thousands of partitions that the scan will not read. */
    for (int k = 0; k < list_length(tables) && !found; k++) {
        Relation part = try_relation_open(list_nth_oid(tables, k), AccessShareLock);

        if (part) {
            /* In a query the planner evaluates only immutable functions. */
            found = code_in_definition(part, (Trust){reader, true}) != NULL;
            relation_close(part, AccessShareLock);
        }
    }
    return found;
}
