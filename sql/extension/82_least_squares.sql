
-- Least squares with a price on each column in use

CREATE FUNCTION miqp_least_squares(a jsonb, y float8[], lambda float8[], options jsonb DEFAULT '{}',
                                   OUT objective float8, OUT x float8[], OUT z boolean[], OUT stats jsonb)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION miqp_least_squares(jsonb, float8[], float8[], jsonb)
    IS 'the exact minimum of a sum of squares plus a price for each column in use';
