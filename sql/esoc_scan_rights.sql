-- No role's code runs with the rights of a scan's caller, and no role learns what it cannot read.
SET timezone = 'UTC';
SET client_min_messages = warning;
CREATE SCHEMA rights;
SET search_path = rights, public;
CREATE ROLE regress_owner;
CREATE ROLE regress_other;
GRANT ALL ON SCHEMA rights TO PUBLIC;
CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
CREATE VIEW readings AS
SELECT 'a'::text AS host, minute(i) AS ts, 50 + noise(i) + 40 * (i % 97 = 90)::int AS v FROM generate_series(0, 999) i;
CREATE FUNCTION scan(source regclass, until int) RETURNS bigint LANGUAGE sql AS $$
    SELECT n_added FROM esoc_scan(source, 'ts', 'v', '{host}', until => minute(until))
$$;
-- Each role's code notes whose rights it had, in a way that an immutable function can too.
CREATE TABLE seen (who name);
GRANT ALL ON seen, readings TO PUBLIC;
CREATE FUNCTION note() RETURNS boolean LANGUAGE sql AS $$ INSERT INTO rights.seen VALUES (current_user) RETURNING true $$;
CREATE FUNCTION ran_as() RETURNS name[] LANGUAGE sql AS $$
    WITH taken AS (DELETE FROM seen RETURNING who) SELECT array_agg(DISTINCT who) FROM taken
$$;
SET ROLE regress_owner;
CREATE FUNCTION owners_check() RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN RETURN rights.note(); END $$;
CREATE FUNCTION owners_trigger() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN PERFORM rights.note(), set_config('application_name', 'changed', false); RETURN NEW; END $$;
CREATE TABLE m AS TABLE readings;
SET ROLE regress_other;
CREATE FUNCTION others_trigger() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM rights.note(); RETURN NEW; END $$;

-- Tables that were made first by a role that cannot read the source: all of them, or only some.
CREATE TABLE own AS TABLE readings WITH NO DATA;
SELECT n_added FROM esoc_scan('own', 'ts', 'v', '{host}', destination => 'm_v_outliers');
DELETE FROM m_v_outliers_runs;
RESET ROLE;
SELECT scan('m', 100);
DROP TABLE m_v_outliers;
SELECT scan('m', 100);
DROP TABLE m_v_outliers_runs, m_v_outliers_series;
SELECT scan('m', 100);
DROP TABLE m_v_outliers_events, m_v_outliers_alerts;

-- A superuser runs the owner's scan as the owner, and keeps its own session as it was.
SET ROLE regress_owner;
SELECT scan('m', 100);
CREATE TRIGGER note BEFORE INSERT ON m_v_outliers FOR EACH ROW EXECUTE FUNCTION owners_trigger();
ALTER TABLE m_v_outliers_events ADD checked boolean DEFAULT owners_check();
ALTER TABLE m_v_outliers_runs ADD CHECK (owners_check());
RESET ROLE;
SELECT ran_as();
SELECT scan('m', 200), ran_as(), current_setting('application_name') <> 'changed' AS settings_kept;
-- A deferred trigger would run after the scan, as the caller again.
CREATE CONSTRAINT TRIGGER later AFTER INSERT ON m_v_outliers INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION owners_trigger();
\set VERBOSITY terse
SELECT scan('m', 300);
DROP TRIGGER later ON m_v_outliers;
-- What it has to create goes to the owner, also where the owner could not create it.
DROP TABLE m_v_outliers_series;
REVOKE CREATE ON SCHEMA rights FROM PUBLIC;
SELECT scan('m', 300), (SELECT tableowner FROM pg_tables WHERE tablename = 'm_v_outliers_series') IS NULL AS was_missing;
SELECT DISTINCT tableowner, ran_as() FROM pg_tables WHERE tablename = 'm_v_outliers_series';
GRANT CREATE ON SCHEMA rights TO PUBLIC;

-- A role with mere grants on the tables can run the scan, once they carry none of the owner's code.
GRANT ALL ON m, m_v_outliers, m_v_outliers_runs, m_v_outliers_series, m_v_outliers_events, m_v_outliers_alerts TO regress_other;
CREATE FUNCTION try_as(who name, until int, source regclass DEFAULT 'm') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    PERFORM set_config('role', who, true);
    RETURN scan(source, until) || ' added';
EXCEPTION WHEN insufficient_privilege THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN coalesce(substring(detail FROM 'controls (.*)'), SQLERRM);
END $$;
SELECT try_as('regress_other', 400);
ALTER TABLE m_v_outliers_runs DROP CONSTRAINT m_v_outliers_runs_check;
SELECT try_as('regress_other', 400);
DROP TRIGGER note ON m_v_outliers;
SELECT try_as('regress_other', 400);
ALTER TABLE m_v_outliers_events ALTER checked SET DEFAULT query_to_xml('SELECT note()', true, true, '') IS NULL;
SELECT try_as('regress_other', 400);
ALTER TABLE m_v_outliers_events DROP checked;
CREATE INDEX partial ON m_v_outliers (ts) WHERE owners_check();
SELECT try_as('regress_other', 400);
DROP INDEX partial;
CREATE RULE also_note AS ON INSERT TO m_v_outliers DO ALSO INSERT INTO seen VALUES (current_user);
SELECT try_as('regress_other', 400);
DROP RULE also_note ON m_v_outliers;
CREATE DOMAIN checked AS int CHECK (owners_check());
ALTER TABLE m_v_outliers ADD extra checked;
SELECT try_as('regress_other', 400);
ALTER TABLE m_v_outliers DROP extra;
SELECT 'regress_other' = ANY (ran_as()) AS gained_rights;
SELECT try_as('regress_other', 400);

-- Such a role's own triggers do not run as the owner, directly or behind a foreign key.
SET ROLE regress_other;
CREATE TRIGGER note BEFORE INSERT ON m_v_outliers FOR EACH ROW EXECUTE FUNCTION others_trigger();
RESET ROLE;
SELECT try_as('regress_owner', 500);
DROP TRIGGER note ON m_v_outliers;
SET ROLE regress_other;
CREATE TABLE remarks (event_id bigint REFERENCES m_v_outliers_events ON DELETE CASCADE);
RESET ROLE;
SELECT try_as('regress_owner', 500);
CREATE TRIGGER note AFTER DELETE ON remarks FOR EACH ROW EXECUTE FUNCTION others_trigger();
SELECT try_as('regress_owner', 600);
DROP TABLE remarks;

-- A superuser's own scan reads another role's view, or a table with that role's code, as that role.
SET ROLE regress_owner;
CREATE VIEW noting AS SELECT * FROM m WHERE note();
CREATE TABLE indexed AS TABLE m;
CREATE INDEX ON indexed (ts) WHERE owners_check();
RESET ROLE;
SELECT ran_as();
SELECT scan('noting', 100), ran_as();
SELECT scan('indexed', 100), ran_as();

-- Default privileges reach only the roles that can read the source, and let none add a trigger.
CREATE TABLE private AS TABLE readings;
GRANT SELECT (host, ts, v) ON private TO regress_owner;
GRANT SELECT (host, ts) ON private TO regress_other;
ALTER DEFAULT PRIVILEGES IN SCHEMA rights GRANT ALL ON TABLES TO regress_owner, regress_other;
SELECT scan('private', 100);
SELECT who, bool_or(has_table_privilege(who, oid, 'SELECT')) AS reads, bool_or(has_table_privilege(who, oid, 'TRIGGER')) AS adds_triggers
FROM pg_class, unnest('{regress_owner,regress_other}'::name[]) who WHERE relname LIKE 'private\_v%' AND relkind = 'r' GROUP BY 1 ORDER BY 1;

-- Row security that comes later, or lies below a view, passes to the tables. So does a view's own filter.
CREATE TABLE tenants AS TABLE readings;
SELECT scan('tenants', 100);
ALTER TABLE tenants ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON tenants USING (host = current_user);
SELECT try_as('regress_other', 200, 'tenants');
-- Before PostgreSQL 15 a view cannot have its reader's rights, so it asks who that is.
SELECT CASE WHEN current_setting('server_version_num')::int >= 150000 THEN 'WITH (security_invoker) AS TABLE tenants'
            ELSE $$AS SELECT * FROM tenants WHERE current_user <> 'regress_other'$$ END AS definition \gset
CREATE VIEW invoker :definition;
CREATE VIEW nested AS TABLE invoker;
CREATE VIEW filtered AS SELECT * FROM m WHERE current_user <> 'regress_other';
CREATE VIEW definer AS TABLE tenants;
SELECT source, scan(source, 200) FROM unnest('{tenants,invoker,nested,filtered,definer}'::regclass[]) source;
CREATE FUNCTION count_of(name text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    n bigint;
BEGIN
    EXECUTE format('SELECT count(*) FROM %I', name) INTO n;
    RETURN n;
END $$;
SET ROLE regress_other;
SELECT source, count_of(source) AS rows, count_of(source || '_v_outliers') AS flags,
       count_of(source || '_v_outliers_events') AS events, count_of(source || '_v_outliers_series') AS states
FROM unnest('{tenants,invoker,nested,filtered,definer}'::text[]) source;
-- A role that sees a part of the source does not get the tables of the whole by making them first.
RESET ROLE;
DROP TABLE tenants_v_outliers, tenants_v_outliers_runs, tenants_v_outliers_series, tenants_v_outliers_events, tenants_v_outliers_alerts;
SELECT try_as('regress_other', 200, 'tenants');
\set VERBOSITY default
SELECT scan('tenants', 200);

DROP SCHEMA rights CASCADE;
DROP ROLE regress_owner, regress_other;
