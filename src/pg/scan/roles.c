#include "pg/scan/roles.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

Identity role_enter(Oid role)
{
    Identity before;

    GetUserIdAndSecContext(&before.role, &before.security_context);
    if (role != before.role)
        SetUserIdAndSecContext(role, before.security_context | SECURITY_LOCAL_USERID_CHANGE |
                                         SECURITY_RESTRICTED_OPERATION);
    before.settings_level = NewGUCNestLevel();
    return before;
}

void role_leave(Identity before)
{
    AtEOXact_GUC(before.role == GetUserId(), before.settings_level);
    SetUserIdAndSecContext(before.role, before.security_context);
}

bool role_may_in_schema(Oid role, Oid schema, AclMode privilege)
{
    if (isTempNamespace(schema))
        return true;
#if PG_VERSION_NUM >= 160000
    return object_aclcheck(NamespaceRelationId, schema, role, privilege) == ACLCHECK_OK;
#else
    return pg_namespace_aclcheck(schema, role, privilege) == ACLCHECK_OK;
#endif
}

const char *role_name(Oid role)
{
    return quote_identifier(GetUserNameFromId(role, false));
}

const char *quoted_name_of(Oid relation)
{
    return quote_qualified_identifier(get_namespace_name_or_temp(get_rel_namespace(relation)),
                                      get_rel_name(relation));
}

Oid owner_of(Oid relation)
{
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relation));

    if (!HeapTupleIsValid(tuple))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", relation));

    Oid owner = ((Form_pg_class)GETSTRUCT(tuple))->relowner;

    ReleaseSysCache(tuple);
    return owner;
}
