
-- The generic solver

CREATE FUNCTION miqp_solve(q jsonb, c float8[], lambda float8[], options jsonb DEFAULT '{}',
                           OUT objective float8, OUT x float8[], OUT z boolean[], OUT stats jsonb)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION miqp_solve(jsonb, float8[], float8[], jsonb)
    IS 'the exact minimum of a convex quadratic with on/off variables';
