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

