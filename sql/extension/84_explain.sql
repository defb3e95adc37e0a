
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
