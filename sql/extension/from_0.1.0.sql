\echo Use "ALTER EXTENSION miqptw UPDATE" to load this file. \quit

-- Every call is qualified, for the reason that the install script gives.

-- The defaults of history and revise now follow each series' spacing.
CREATE OR REPLACE FUNCTION esoc_scan(source regclass, time_column name, value_column name,
                                     partition_by name[] DEFAULT '{}',
                                     options jsonb DEFAULT '{}',
                                     history interval DEFAULT NULL,
                                     revise interval DEFAULT NULL,
                                     settle interval DEFAULT '0',
                                     destination text DEFAULT NULL,
                                     until timestamptz DEFAULT pg_catalog.now(),
                                     OUT n_series bigint, OUT n_rows bigint, OUT n_added bigint, OUT n_removed bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE;

-- Events

CREATE TYPE esoc_event AS (
    kind     text,
    first_n  bigint,
    last_n   bigint,
    started  timestamptz,
    ended    timestamptz,
    value    float8,
    expected float8,
    change   float8,
    severity float8);
COMMENT ON TYPE esoc_event IS 'one incident in a series';

CREATE FUNCTION esoc_events_final(internal) RETURNS esoc_event[]
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_events_final(internal) IS 'aggregate final function';

-- With the overloads and settings of the other aggregates.
DO $overloads$
DECLARE
    series text;
    options text;
BEGIN
    FOREACH series IN ARRAY ARRAY['value float8', 'ts timestamptz, value float8',
                                  'ts timestamp, value float8', 'ts date, value float8']
    LOOP
        FOREACH options IN ARRAY ARRAY['', ', options jsonb'] LOOP
            EXECUTE pg_catalog.format($$
                CREATE AGGREGATE esoc_events(%1$s%2$s) (
                    SFUNC = esoc_collect, STYPE = internal, SSPACE = 170000,
                    FINALFUNC = esoc_events_final, FINALFUNC_MODIFY = SHAREABLE, PARALLEL = SAFE);
                COMMENT ON AGGREGATE esoc_events(%1$s%2$s) IS 'the incidents of a series'
                $$, series, options);
        END LOOP;
    END LOOP;
END
$overloads$;

-- Learning once, and going on

CREATE TYPE esoc_state;
CREATE FUNCTION esoc_state_in(cstring) RETURNS esoc_state
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_state_out(esoc_state) RETURNS cstring
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_state_recv(internal) RETURNS esoc_state
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_state_send(esoc_state) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE TYPE esoc_state (INPUT = esoc_state_in, OUTPUT = esoc_state_out, RECEIVE = esoc_state_recv,
                        SEND = esoc_state_send, STORAGE = external);
COMMENT ON TYPE esoc_state IS 'what was learnt of a series, and how far it is judged';
COMMENT ON FUNCTION esoc_state_in(cstring) IS 'I/O';
COMMENT ON FUNCTION esoc_state_out(esoc_state) IS 'I/O';
COMMENT ON FUNCTION esoc_state_recv(internal) IS 'I/O';
COMMENT ON FUNCTION esoc_state_send(esoc_state) IS 'I/O';

CREATE FUNCTION esoc_state(bytea) RETURNS esoc_state
    AS 'MODULE_PATHNAME', 'esoc_state_from_bytes' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_state(bytea) IS 'a state from its bytes, which are checked';
CREATE CAST (bytea AS esoc_state) WITH FUNCTION esoc_state(bytea);
CREATE CAST (esoc_state AS bytea) WITHOUT FUNCTION;

CREATE TYPE esoc_progress AS (
    points  esoc_point[],
    revised esoc_point[],
    events  esoc_event[],
    state   esoc_state);
COMMENT ON TYPE esoc_progress IS 'later rows of a series, judged, and the state after them';

CREATE FUNCTION esoc_learn_final(internal) RETURNS esoc_state
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_learn_final(internal) IS 'aggregate final function';
CREATE FUNCTION esoc_scan_learn_final(internal) RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_scan_learn_final(internal) IS 'aggregate final function';

DO $overloads$
DECLARE
    time_type text;
    suffix text;
    arguments text;
BEGIN
    FOREACH time_type IN ARRAY ARRAY[NULL, 'timestamptz', 'timestamp', 'date'] LOOP
        FOREACH suffix IN ARRAY ARRAY['', ', options jsonb'] LOOP
            EXECUTE pg_catalog.format($$
                CREATE AGGREGATE esoc_learn(%1$s value float8%2$s) (
                    SFUNC = esoc_collect, STYPE = internal, SSPACE = 170000,
                    FINALFUNC = esoc_learn_final, FINALFUNC_MODIFY = SHAREABLE, PARALLEL = SAFE);
                COMMENT ON AGGREGATE esoc_learn(%1$s value float8%2$s) IS 'the state from which a series can go on'
                $$, CASE WHEN time_type IS NOT NULL THEN pg_catalog.format('ts %s,', time_type) END, suffix);
        END LOOP;

        FOREACH suffix IN ARRAY ARRAY['', '[]'] LOOP
            EXECUTE pg_catalog.format($$
                CREATE FUNCTION esoc_continue(state esoc_state, %1$s value float8%2$s) RETURNS esoc_progress
                    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000;
                COMMENT ON FUNCTION esoc_continue(esoc_state, %1$s float8%2$s) IS 'judges later rows of a series'
                $$, CASE WHEN time_type IS NOT NULL THEN pg_catalog.format('ts %s%s,', time_type, suffix) END, suffix);
        END LOOP;

        CONTINUE WHEN time_type IS NULL;
        arguments := pg_catalog.format(
            'ts %s, value float8, revise bigint, present bigint, now bigint, options jsonb', time_type);
        EXECUTE pg_catalog.format($$
            CREATE FUNCTION esoc_collect(state internal, %1$s) RETURNS internal
                AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
            COMMENT ON FUNCTION esoc_collect(internal, %1$s) IS 'aggregate transition function';
            CREATE AGGREGATE esoc_scan_learn(%1$s) (
                SFUNC = esoc_collect, STYPE = internal, SSPACE = 170000,
                FINALFUNC = esoc_scan_learn_final, FINALFUNC_MODIFY = SHAREABLE, PARALLEL = SAFE);
            COMMENT ON AGGREGATE esoc_scan_learn(%1$s) IS 'the part of esoc_scan that runs where the rows are'
            $$, arguments);
    END LOOP;
END
$overloads$;

-- Charts with events and a forecast

-- With a default for events, a call with one or two arguments would fit both overloads.
CREATE FUNCTION esoc_svg(points esoc_point[], title text, events esoc_event[],
                         forecast esoc_prediction[] DEFAULT NULL) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_svg(esoc_point[], text, esoc_event[], esoc_prediction[])
    IS 'a chart of a series, its events and its forecast';


-- postgres_fdw ships an aggregate only if its result type belongs to the extension. Before
-- PostgreSQL 17 an array type does not by itself, and pg_upgrade forgets that it was added. With
-- one as a member the extension cannot be relocated.
CREATE FUNCTION miqptw_repair() RETURNS int
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    lost regtype;
    n_added int := 0;
BEGIN
    FOR lost IN
        WITH members AS (
            SELECT objid FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
            WHERE classid = 'pg_type'::regclass AND refclassid = e.tableoid AND deptype = 'e'
              AND extname = 'miqptw')
        SELECT t.oid FROM pg_type t
        WHERE t.typelem IN (TABLE members) AND t.oid NOT IN (TABLE members)
          AND t.oid IN (SELECT prorettype FROM pg_proc WHERE pronamespace = t.typnamespace)
    LOOP
        EXECUTE pg_catalog.format('ALTER EXTENSION miqptw ADD TYPE %s', lost);
        n_added := n_added + 1;
    END LOOP;
    RETURN n_added;
END $$;
COMMENT ON FUNCTION miqptw_repair() IS 'lets shards run the aggregates again after pg_upgrade';

SELECT @extschema@.miqptw_repair();
