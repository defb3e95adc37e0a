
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
