\echo Use "CREATE EXTENSION miqptw" to load this file. \quit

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
COMMENT ON FUNCTION esoc_solve IS 'outliers, shifts and smoothed values of an array';

CREATE FUNCTION ses(value float8, beta float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION ses IS 'simple exponential smoothing';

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
        EXECUTE format($$
            CREATE FUNCTION esoc(%1$s, options jsonb DEFAULT '{}') RETURNS esoc_point
                AS 'MODULE_PATHNAME' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
            COMMENT ON FUNCTION esoc(%1$s, jsonb) IS 'this row of its partition, smoothed and judged'
            $$, series);

        FOREACH arguments IN ARRAY ARRAY[series, series || ', options jsonb'] LOOP
            EXECUTE format($$
                CREATE FUNCTION esoc_collect(state internal, %1$s) RETURNS internal
                    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
                COMMENT ON FUNCTION esoc_collect(internal, %1$s) IS 'aggregate transition function'
                $$, arguments);

            FOREACH aggregate SLICE 1 IN ARRAY aggregates LOOP
                EXECUTE format($$
                    CREATE AGGREGATE %1$s(%2$s) (
                        SFUNC = esoc_collect, STYPE = internal, SSPACE = 170000,
                        FINALFUNC = %1$s_final, FINALFUNC_MODIFY = SHAREABLE, PARALLEL = SAFE);
                    COMMENT ON AGGREGATE %1$s(%2$s) IS %3$L;
                    COMMENT ON FUNCTION %1$s_final IS 'aggregate final function'
                    $$, aggregate[1], arguments, aggregate[2]);
            END LOOP;
        END LOOP;
    END LOOP;
END
$overloads$;


-- postgres_fdw ships an aggregate only if its result type belongs to the extension, which before
-- PostgreSQL 17 an array type does not. With one as a member the extension cannot be relocated.
DO $array_types$
BEGIN
    IF current_setting('server_version_num')::int < 170000 THEN
        ALTER EXTENSION miqptw ADD TYPE esoc_point[];
        ALTER EXTENSION miqptw ADD TYPE esoc_prediction[];
    END IF;
END
$array_types$;

-- The generic solver

CREATE FUNCTION miqp_solve(q jsonb, c float8[], lambda float8[], options jsonb DEFAULT '{}',
                           OUT objective float8, OUT x float8[], OUT z boolean[], OUT stats jsonb)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION miqp_solve IS 'the exact minimum of a convex quadratic with on/off variables';

-- Scans and charts

CREATE FUNCTION esoc_scan(source regclass, time_column name, value_column name,
                          partition_by name[] DEFAULT '{}',
                          options jsonb DEFAULT '{}',
                          history interval DEFAULT '7 days',
                          revise interval DEFAULT '1 hour',
                          settle interval DEFAULT '0',
                          destination text DEFAULT NULL,
                          until timestamptz DEFAULT pg_catalog.now(),
                          OUT n_series bigint, OUT n_rows bigint, OUT n_added bigint, OUT n_removed bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION esoc_scan IS 'judges the new rows of a table, and keeps their flags in another';

CREATE FUNCTION esoc_svg(points esoc_point[], title text DEFAULT NULL) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_svg IS 'a chart of a series and its flags';

CREATE FUNCTION esoc_sparkline(points esoc_point[], width int DEFAULT 80) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_sparkline IS 'a series and its flags in one line of text';
