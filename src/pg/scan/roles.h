/* Acting as another role, and small questions about roles and relations. */
#ifndef MIQPTW_PG_SCAN_ROLES_H
#define MIQPTW_PG_SCAN_ROLES_H

#include "postgres.h"

#include "nodes/parsenodes.h"

typedef struct Identity {
    Oid role;
    int security_context;
    int settings_level;
} Identity;

/*
 * Acts as that role until role_leave() gets the result, or an error ends the transaction. As in
 * REFRESH MATERIALIZED VIEW, another role's code can then leave nothing behind in the session: no
 * setting, temporary object or deferred trigger. It also begins a nest level of settings.
 */
Identity role_enter(Oid role);
void role_leave(Identity before);

bool role_may_in_schema(Oid role, Oid schema, AclMode privilege);

/* Both are quoted for SQL. */
const char *role_name(Oid role);
const char *quoted_name_of(Oid relation);

Oid owner_of(Oid relation);

#endif
