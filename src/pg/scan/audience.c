#include "pg/scan/audience.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"
#include "utils/syscache.h"

#include "pg/scan/roles.h"
#include "pg/scan/sql.h"

static bool may_select(Oid relation, Oid role)
{
    return pg_class_aclcheck(relation, role, ACL_SELECT) == ACLCHECK_OK;
}

static bool may_select_column(Oid relation, AttrNumber column, Oid role)
{
    return may_select(relation, role) ||
           pg_attribute_aclcheck(relation, column, role, ACL_SELECT) == ACLCHECK_OK;
}

bool audience_may_read(const ScanJob *scan, Oid role)
{
    bool may = role_may_in_schema(role, get_rel_namespace(scan->source_id), ACL_USAGE);

    for (int column = -1; (column = bms_next_member(scan->read_columns, column)) >= 0;)
        may &= may_select_column(scan->source_id, (AttrNumber)column, role);
    for (int k = 0; k < list_length(scan->other_tables); k++) {
        Oid table = list_nth_oid(scan->other_tables, k);

        may &= role_may_in_schema(role, get_rel_namespace(table), ACL_USAGE) &&
               may_select(table, role);
    }
    return may;
}

typedef struct Reading {
    Oid role;
    Oid checked_as; /* the owner, below a view that is not an invoker's */
    List *views;    /* above this point; a view can be made to contain itself */
} Reading;

static bool misses_rows(Oid id, Reading reading);

static bool asks_who_reads(const Node *node)
{
    if (IsA(node, SQLValueFunction)) {
        SQLValueFunctionOp op = ((const SQLValueFunction *)node)->op;

        return op == SVFOP_CURRENT_ROLE || op == SVFOP_CURRENT_USER || op == SVFOP_USER ||
               op == SVFOP_SESSION_USER;
    }
    if (!IsA(node, FuncExpr))
        return false;

    const char *name = get_func_name(((const FuncExpr *)node)->funcid);

    return strcmp(name, "current_setting") == 0 || strcmp(name, "pg_has_role") == 0;
}

static bool query_misses_rows(Node *node, void *context)
{
    Reading *reading = context;

    if (!node)
        return false;
    if (IsA(node, RangeTblEntry)) {
        const RangeTblEntry *entry = (RangeTblEntry *)node;

        return entry->rtekind == RTE_RELATION && !list_member_oid(reading->views, entry->relid) &&
               (!may_select(entry->relid, reading->checked_as) ||
                misses_rows(entry->relid, *reading));
    }
    if (IsA(node, Query))
        return query_tree_walker((Query *)node, query_misses_rows, context,
                                 QTW_EXAMINE_RTES_BEFORE);
    return (asks_who_reads(node) && reading->role != GetUserId()) ||
           expression_tree_walker(node, query_misses_rows, context);
}

static bool view_misses_rows(Relation view, Reading reading)
{
    Node *query = (Node *)get_view_query(view);

    reading.checked_as = view->rd_rel->relowner;
#if PG_VERSION_NUM >= 150000
    if (RelationHasSecurityInvoker(view))
        reading.checked_as = reading.role;
#endif
    reading.views = lappend_oid(list_copy(reading.views), RelationGetRelid(view));
    /* A barrier is there to hide rows, and any function in it may be what decides which. */
    return (RelationIsSecurityView(view) && reading.role != GetUserId() &&
            contain_mutable_functions(query)) ||
           query_misses_rows(query, &reading);
}

static bool misses_rows(Oid id, Reading reading)
{
    check_stack_depth();

    Relation relation = relation_open(id, AccessShareLock);
    bool misses = relation->rd_rel->relkind == RELKIND_VIEW ? view_misses_rows(relation, reading)
                  : reading.checked_as == ANY_ROLE
                      ? relation->rd_rel->relrowsecurity
                      : check_enable_rls(id, reading.checked_as, true) == RLS_ENABLED;

    relation_close(relation, NoLock);
    return misses;
}

bool audience_misses_rows(const ScanJob *scan, Oid role)
{
    Reading reading = {role, role, NIL};
    bool misses = misses_rows(scan->source_id, reading);

    for (int k = 0; k < list_length(scan->other_tables); k++)
        misses |= misses_rows(list_nth_oid(scan->other_tables, k), reading);
    return misses;
}

static Acl *grants_on(Oid table)
{
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(table));
    bool is_null;
    Datum grants = SysCacheGetAttr(RELOID, tuple, Anum_pg_class_relacl, &is_null);
    Acl *copy = is_null ? make_empty_acl() : DatumGetAclPCopy(grants);

    ReleaseSysCache(tuple);
    return copy;
}

static const char *grantee_name(Oid role)
{
    return role == ACL_ID_PUBLIC ? "PUBLIC" : role_name(role);
}

/* TRIGGER and REFERENCES let a role attach its code to the table, and so see every row. */
void audience_trim_grants(const ScanJob *scan, Oid table, const char *quoted)
{
    Acl *grants = grants_on(table);

    for (int k = 0; k < ACL_NUM(grants); k++) {
        Oid role = ACL_DAT(grants)[k].ai_grantee;

        if (role != owner_of(table))
            scan_execute(psprintf("REVOKE %s ON %s FROM %s",
                                  audience_may_read(scan, role) ? "TRIGGER, REFERENCES" : "ALL",
                                  quoted, grantee_name(role)),
                         NULL);
    }
}

static bool has_row_security(Oid table)
{
    Relation relation = relation_open(table, AccessShareLock);
    bool is_on = relation->rd_rel->relrowsecurity;

    relation_close(relation, NoLock);
    return is_on;
}

static void turn_on_row_security(const ScanJob *scan, Oid table, bool is_new)
{
    const char *quoted = quoted_name_of(table);

    if (has_row_security(table))
        return;

    const char *statement = psprintf("ALTER TABLE %s ENABLE ROW LEVEL SECURITY", quoted);

    if (!has_privs_of_role(GetUserId(), owner_of(table)))
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("table %s needs row security", quoted),
                errdetail("Some roles see only a part of %s.", scan->source),
                errhint("Let its owner run the scan once, or run \"%s\".", statement));
    scan_execute(statement, NULL);
    if (!is_new)
        ereport(WARNING, errmsg("row security was turned on for %s", quoted),
                errdetail("Some roles see only a part of %s.", scan->source),
                errhint("Add a policy for the roles that should read it."));
}

void audience_follow_row_security(const ScanJob *scan, Oid table, bool is_new)
{
    if (!scan->depends_on_reader)
        return;

    /* A partition can be read by its own name, and then its parent's row security is not asked. */
    List *tables = get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE
                       ? find_all_inheritors(table, AccessShareLock, NULL)
                       : list_make1_oid(table);

    for (int k = 0; k < list_length(tables); k++)
        turn_on_row_security(scan, list_nth_oid(tables, k), is_new);
}

void audience_copy(const ScanJob *scan, Oid from, Oid to)
{
    static const struct {
        AclMode mode;
        const char *name;
    } privileges[] = {{ACL_SELECT, "SELECT"}, {ACL_INSERT, "INSERT"}, {ACL_DELETE, "DELETE"}};
    const char *quoted = quoted_name_of(to);
    Acl *defaults = grants_on(to);
    Acl *wanted = grants_on(from);

    for (int k = 0; k < ACL_NUM(defaults); k++)
        if (ACL_DAT(defaults)[k].ai_grantee != owner_of(to))
            scan_execute(psprintf("REVOKE ALL ON %s FROM %s", quoted,
                                  grantee_name(ACL_DAT(defaults)[k].ai_grantee)),
                         NULL);
    for (int k = 0; k < ACL_NUM(wanted); k++)
        for (size_t p = 0; p < lengthof(privileges); p++)
            if (ACLITEM_GET_PRIVS(ACL_DAT(wanted)[k]) & privileges[p].mode &&
                ACL_DAT(wanted)[k].ai_grantee != owner_of(from))
                scan_execute(psprintf("GRANT %s ON %s TO %s", privileges[p].name, quoted,
                                      grantee_name(ACL_DAT(wanted)[k].ai_grantee)),
                             NULL);
    if (has_row_security(from))
        turn_on_row_security(scan, to, true);
}
