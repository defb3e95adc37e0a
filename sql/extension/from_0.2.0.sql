\echo Use "ALTER EXTENSION miqptw UPDATE" to load this file. \quit

-- Every call is qualified, for the reason that the install script gives.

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

-- Last in every script, so that it sees the types and functions that the script made.
SELECT @extschema@.miqptw_repair();
