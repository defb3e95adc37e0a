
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
