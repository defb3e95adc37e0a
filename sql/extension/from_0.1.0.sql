\echo Use "ALTER EXTENSION miqptw UPDATE" to load this file. \quit

-- Every call is qualified, for the reason that the install script gives.

-- The defaults of history and revise now follow each series' spacing.
CREATE OR REPLACE FUNCTION esoc_scan(source regclass, time_column name, value_column name,
                                     partition_by name[] DEFAULT '{}',
                                     options jsonb DEFAULT '{}',
                                     history interval DEFAULT NULL,
                                     revise interval DEFAULT NULL,
                                     settle interval DEFAULT '0',
                                     destination text DEFAULT NULL,
                                     until timestamptz DEFAULT pg_catalog.now(),
                                     OUT n_series bigint, OUT n_rows bigint, OUT n_added bigint, OUT n_removed bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE;

