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
