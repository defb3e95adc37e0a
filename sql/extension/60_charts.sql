-- Charts with events and a forecast

-- With a default for events, a call with one or two arguments would fit both overloads.
CREATE FUNCTION esoc_svg(points esoc_point[], title text, events esoc_event[],
                         forecast esoc_prediction[] DEFAULT NULL) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION esoc_svg(esoc_point[], text, esoc_event[], esoc_prediction[])
    IS 'a chart of a series, its events and its forecast';

