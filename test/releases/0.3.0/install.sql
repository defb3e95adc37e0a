\echo Use "CREATE EXTENSION miqptw" to load this file. \quit

-- This runs as a superuser, with a schema on its path that others may write to. A function or
-- operator of theirs can be a closer match than the catalog's, so every call is qualified.

-- Outliers and smoothing

CREATE TYPE esoc_point AS (
    n           bigint,
    ts          timestamptz,
    value       float8,
    smoothed    float8,
    is_outlier  boolean,
    is_shift    boolean,
    cleaned     float8,
    score       float8,
    lower_bound float8,
    upper_bound float8);
COMMENT ON TYPE esoc_point IS 'one row of a series, smoothed and judged';

CREATE TYPE esoc_model AS (
    n_rows     bigint,
    n_outliers bigint,
    n_shifts   bigint,
    objective  float8,
    noise      float8,
    options    jsonb);
COMMENT ON TYPE esoc_model IS 'the summary of a fit, with options that give it again';

CREATE TYPE esoc_prediction AS (
    step        int,
    ts          timestamptz,
    forecast    float8,
    lower_bound float8,
    upper_bound float8);
COMMENT ON TYPE esoc_prediction IS 'one reading to come, with its 95% interval';

CREATE FUNCTION esoc_solve(y float8[], options jsonb DEFAULT '{}') RETURNS SETOF esoc_point
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_solve(float8[], jsonb) IS 'outliers, shifts and smoothed values of an array';

CREATE FUNCTION ses(value float8, beta float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION ses(float8, float8) IS 'simple exponential smoothing';

CREATE FUNCTION esoc_detect_final(internal) RETURNS esoc_point[]
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_flags_final(internal) RETURNS esoc_point[]
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_fit_final(internal) RETURNS esoc_model
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_tune_final(internal) RETURNS jsonb
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION esoc_forecast_final(internal) RETURNS esoc_prediction[]
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;

-- Each function over a series has an overload for each type of time, since the implicit casts to
-- timestamptz depend on TimeZone. Aggregates take no defaults, so options double theirs.
--
-- SHAREABLE lets aggregates over the same rows collect them once, and forbids OVER, under which
-- they would solve once a row. SSPACE is that of 10,000 rows.
DO $overloads$
DECLARE
    aggregates CONSTANT text[] := ARRAY[
        ['esoc_detect', 'outliers, shifts and smoothed values of a series'],
        ['esoc_flags', 'the outliers and shifts of a series'],
        ['esoc_fit', 'the summary of a series'' fit'],
        ['esoc_tune', 'the options that forecast a series best'],
        ['esoc_forecast', 'the readings that will follow a series']];
    aggregate text[];
    series text;
    arguments text;
BEGIN
    FOREACH series IN ARRAY ARRAY['value float8', 'ts timestamptz, value float8',
                                  'ts timestamp, value float8', 'ts date, value float8']
    LOOP
        EXECUTE pg_catalog.format($$
            CREATE FUNCTION esoc(%1$s, options jsonb DEFAULT '{}') RETURNS esoc_point
                AS 'MODULE_PATHNAME' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
            COMMENT ON FUNCTION esoc(%1$s, jsonb) IS 'this row of its partition, smoothed and judged'
            $$, series);

        FOREACH arguments IN ARRAY ARRAY[series, series OPERATOR(pg_catalog.||) ', options jsonb'] LOOP
            EXECUTE pg_catalog.format($$
                CREATE FUNCTION esoc_collect(state internal, %1$s) RETURNS internal
                    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
                COMMENT ON FUNCTION esoc_collect(internal, %1$s) IS 'aggregate transition function'
                $$, arguments);

            FOREACH aggregate SLICE 1 IN ARRAY aggregates LOOP
                EXECUTE pg_catalog.format($$
                    CREATE AGGREGATE %1$s(%2$s) (
                        SFUNC = esoc_collect, STYPE = internal, SSPACE = 170000,
                        FINALFUNC = %1$s_final, FINALFUNC_MODIFY = SHAREABLE,
                        PARALLEL = SAFE);
                    COMMENT ON AGGREGATE %1$s(%2$s) IS %3$L;
                    COMMENT ON FUNCTION %1$s_final(internal) IS 'aggregate final function'
                    $$, aggregate[1], arguments, aggregate[2]);
            END LOOP;
        END LOOP;
    END LOOP;
END
$overloads$;

-- The generic solver

CREATE FUNCTION miqp_solve(q jsonb, c float8[], lambda float8[], options jsonb DEFAULT '{}',
                           OUT objective float8, OUT x float8[], OUT z boolean[], OUT stats jsonb)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION miqp_solve(jsonb, float8[], float8[], jsonb)
    IS 'the exact minimum of a convex quadratic with on/off variables';

-- Scans and charts

CREATE FUNCTION esoc_scan(source regclass, time_column name, value_column name,
                          partition_by name[] DEFAULT '{}',
                          options jsonb DEFAULT '{}',
                          history interval DEFAULT NULL,
                          revise interval DEFAULT NULL,
                          settle interval DEFAULT '0',
                          destination text DEFAULT NULL,
                          until timestamptz DEFAULT pg_catalog.now(),
                          OUT n_series bigint, OUT n_rows bigint, OUT n_added bigint, OUT n_removed bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION esoc_scan(regclass, name, name, name[], jsonb, interval, interval, interval, text, timestamptz)
    IS 'judges the new rows of a table, and keeps their flags in another';

CREATE FUNCTION esoc_svg(points esoc_point[], title text DEFAULT NULL) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_svg(esoc_point[], text) IS 'a chart of a series and its flags';

CREATE FUNCTION esoc_sparkline(points esoc_point[], width int DEFAULT 80) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_sparkline(esoc_point[], int) IS 'a series and its flags in one line of text';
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


-- Alerts

-- Alertmanager knows an alert by its labels, and tells nobody of one that is over when it arrives.
-- So each row that tells of trouble is an alert of its own, which fires for `hold` at least. One that
-- is over is posted only briefly, since each post brings it back into its group's next message.
CREATE FUNCTION esoc_alertmanager(alerts regclass, hold interval DEFAULT '10 minutes') RETURNS jsonb
LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp SET TimeZone = 'UTC' AS $$
DECLARE
    episode_number int := (SELECT max(number) FROM pg_constraint, unnest(conkey) number
                           WHERE conrelid = alerts AND conname = 'esoc_scan_alerts_1');
    taken text[] := '{alertname,episode,kind,worse}';
    key_names text := '';
    key_labels text := '';
    -- Columns that users have added come after these, and may have any name too.
    own_columns text := (SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute
                         WHERE attrelid = alerts AND attnum BETWEEN 1 AND episode_number + 10 AND NOT attisdropped);
    key record;
    label text;
    posted jsonb;
BEGIN
    IF episode_number IS NULL THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table of alerts', alerts),
              HINT = 'Give the table of a scan whose name ends in "_alerts".';
    END IF;
    IF hold <= interval '0' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'hold must be positive';
    END IF;
    -- The keys stand between three columns of ours and the episode, and may have any name.
    FOR key IN SELECT attname, attnum FROM pg_attribute
               WHERE attrelid = alerts AND attnum > 3 AND attnum < episode_number AND NOT attisdropped ORDER BY attnum
    LOOP
        label := regexp_replace(regexp_replace(key.attname, '[^a-zA-Z0-9_]', '_', 'g'), '^(?=[0-9]|__)', 'key_');
        WHILE label = ANY (taken) LOOP
            label := label || '_';
        END LOOP;
        taken := taken || label;
        key_names := key_names || format('k%s, ', key.attnum);
        key_labels := key_labels || format(' || jsonb_build_object(%L, concat(told.k%s))', label, key.attnum);
    END LOOP;
    EXECUTE format($query$
        WITH every_row (id, run, raised_at, %s episode, status, kind, started, ended, value, expected, change, severity, rank, message)
            AS NOT MATERIALIZED (SELECT %s FROM %s)
        SELECT coalesce(jsonb_agg(jsonb_build_object(
                   'labels', jsonb_strip_nulls(jsonb_build_object(
                       'alertname', $2, 'episode', told.episode::text, 'kind', told.kind,
                       'worse', CASE told.status WHEN 'worse' THEN told.id::text END)) %s,
                   'annotations', jsonb_strip_nulls(jsonb_build_object(
                       'summary', told.message, 'resolution', resolved.message, 'started', to_json(told.started) #>> '{}',
                       'severity', round(told.severity::numeric, 1)::text, 'rank', told.rank::text)),
                   'startsAt', told.raised_at,
                   'endsAt', ends_at) ORDER BY told.id), '[]')
        FROM every_row told
        LEFT JOIN every_row resolved ON resolved.episode = told.episode AND resolved.status = 'resolved',
        LATERAL greatest(coalesce(resolved.raised_at, now() + $1), told.raised_at + $1) ends_at
        WHERE told.status <> 'resolved' AND ends_at > now() - $1 / 5
        $query$, key_names, own_columns, alerts, key_labels)
    INTO posted USING hold, (SELECT regexp_replace(relname, '_alerts$', '') FROM pg_class WHERE oid = alerts);
    RETURN posted;
END $$;
COMMENT ON FUNCTION esoc_alertmanager(regclass, interval) IS 'a table''s current alerts, to be posted to Prometheus Alertmanager';

-- Watches

CREATE FUNCTION esoc_watch(name text, source regclass, time_column name,
                           metrics text[] DEFAULT NULL,
                           partition_by text[] DEFAULT '{}',
                           counters text[] DEFAULT '{}',
                           bucket interval DEFAULT NULL,
                           filter text DEFAULT NULL,
                           options jsonb DEFAULT '{}',
                           every interval DEFAULT NULL,
                           settle interval DEFAULT NULL,
                           until timestamptz DEFAULT pg_catalog.now(),
                           OUT n_series bigint, OUT n_rows bigint, OUT n_added bigint, OUT n_removed bigint,
                           OUT n_alerts bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION esoc_watch(text, regclass, name, text[], text[], text[], interval, text, jsonb, interval, interval, timestamptz)
    IS 'judges the new rows of a table for several metrics, and can schedule itself';

CREATE FUNCTION esoc_unwatch(name text) RETURNS boolean
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION esoc_unwatch(text) IS 'ends a watch''s schedule, and keeps its tables';

CREATE FUNCTION esoc_watches(OUT name text, OUT kind text, OUT source text, OUT schedule text, OUT last_run timestamptz,
                             OUT newest_row timestamptz, OUT n_series bigint, OUT n_failing bigint,
                             OUT n_open_episodes bigint)
    RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 10;
COMMENT ON FUNCTION esoc_watches() IS 'the scans and watches that the caller may see';

CREATE FUNCTION esoc_number(value anyelement) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_number(anyelement) IS 'the number in a text or JSON value, or NULL';

-- Least squares with a price on each column in use

CREATE FUNCTION miqp_least_squares(a jsonb, y float8[], lambda float8[], options jsonb DEFAULT '{}',
                                   OUT objective float8, OUT x float8[], OUT z boolean[], OUT stats jsonb)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION miqp_least_squares(jsonb, float8[], float8[], jsonb)
    IS 'the exact minimum of a sum of squares plus a price for each column in use';

-- Which keys explain a change

CREATE TYPE esoc_cause AS (
    slice    jsonb,
    n_rows   bigint,
    actual   float8,
    expected float8,
    change   float8,
    share    float8,
    score    float8);
COMMENT ON TYPE esoc_cause IS 'the rows with some values of keys, which explain a part of a change';

CREATE FUNCTION esoc_explain_final(internal) RETURNS esoc_cause[]
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_explain_final(internal) IS 'aggregate final function';

DO $overloads$
DECLARE
    suffix text;
    numbers text;
    options text;
BEGIN
    FOR suffix, numbers IN VALUES
        ('', 'actual float8, expected float8'),
        ('', 'actual float8, expected float8, noise float8'),
        ('_ratio', 'numerator float8, denominator float8, expected_numerator float8, expected_denominator float8')
    LOOP
        FOREACH options IN ARRAY ARRAY['', ', options jsonb'] LOOP
            EXECUTE pg_catalog.format($$
                CREATE FUNCTION esoc_explain_collect%1$s(internal, keys jsonb, %2$s%3$s) RETURNS internal
                    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
                COMMENT ON FUNCTION esoc_explain_collect%1$s(internal, keys jsonb, %2$s%3$s) IS 'aggregate transition function';
                CREATE AGGREGATE esoc_explain%1$s(keys jsonb, %2$s%3$s) (
                    SFUNC = esoc_explain_collect%1$s, STYPE = internal, SSPACE = 170000,
                    FINALFUNC = esoc_explain_final, PARALLEL = SAFE);
                COMMENT ON AGGREGATE esoc_explain%1$s(keys jsonb, %2$s%3$s) IS 'the values of keys that explain a change'
                $$, suffix, numbers, options);
        END LOOP;
    END LOOP;
END
$overloads$;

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

-- Last in every script, so that it sees the types and functions that the script made.
SELECT @extschema@.miqptw_repair();
