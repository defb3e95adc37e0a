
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
