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

