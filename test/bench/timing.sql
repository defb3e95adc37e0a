-- The quickest time of each query in milliseconds. The queries take turns, so that a slow spell of
-- the machine falls on all of them.
CREATE FUNCTION best_ms(rounds int, VARIADIC queries text[]) RETURNS numeric[] LANGUAGE plpgsql AS $$
DECLARE
    best numeric[];
    started timestamptz;
BEGIN
    FOR round IN 1..rounds LOOP
        FOR i IN 1..cardinality(queries) LOOP
            started := clock_timestamp();
            EXECUTE queries[i];
            best[i] := least(best[i], round(1000 * extract(epoch FROM clock_timestamp() - started)::numeric, 1));
        END LOOP;
    END LOOP;
    RETURN best;
END $$;

-- A field of this backend's /proc status, in bytes.
CREATE FUNCTION process_bytes(field text) RETURNS bigint LANGUAGE sql AS $$
    SELECT 1024 * substring(pg_read_file('/proc/self/status') FROM field || ':\s*(\d+)')::bigint
$$;
