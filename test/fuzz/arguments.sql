-- Fuzzes what only the server parses: the forms of q, the options, and the keys to explain. A valid
-- document is damaged at random, and the call must succeed or raise an error of class 22 or 54.

CREATE FUNCTION pick(VARIADIC choices anyarray) RETURNS anyelement LANGUAGE sql AS $$
    SELECT choices[1 + floor(random() * cardinality(choices))::int]
$$;

CREATE FUNCTION any_json() RETURNS jsonb LANGUAGE sql AS $$
    SELECT pick('0'::text, '1', '2', '3', '-1', '0.5', '24', '1e-400', '1e-320', '1e400', '1e308', '-1e308', '2147483648', '1e15',
                'null', 'true', 'false', '[]', '{}', '[[]]', '[1,[2]]', '[24,"1 day"]', '{"i":1}', '""', '"auto"', '"none"',
                '"up"', '"paper"', '"1 day"', '"1 year 2 mons"', '"99 years"', '"2 microseconds"', '"1 day ago"', '"P1W"',
                '"999999999999 days"', '"Europe/Berlin"', '"UTC+167"', '"../UTC"', '"infinity"', '"\u00e9"',
                '"' || repeat('1 day ', 200) || '"', repeat('[', 300) || repeat(']', 300), (random() * 10)::text)::jsonb
$$;

CREATE FUNCTION damaged(document jsonb, chance float8) RETURNS jsonb LANGUAGE plpgsql AS $$
BEGIN
    IF random() < chance THEN
        RETURN any_json();
    ELSIF jsonb_typeof(document) = 'array' THEN
        RETURN (SELECT coalesce(jsonb_agg(damaged(value, chance)), '[]')
                FROM jsonb_array_elements(CASE WHEN random() < chance THEN document || document ELSE document END)
                WHERE random() > chance / 3);
    ELSIF jsonb_typeof(document) = 'object' THEN
        RETURN (SELECT coalesce(jsonb_object_agg(CASE WHEN random() < chance / 3 THEN any_json()::text ELSE key END,
                                                 damaged(value, chance)), '{}')
                FROM jsonb_each(document) WHERE random() > chance / 3);
    END IF;
    RETURN document;
END $$;

CREATE FUNCTION matrices() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    n int := 1 + floor(random() * 5);
    c float8[] := ARRAY(SELECT 20 * random() - 10 FROM generate_series(1, n));
    forms jsonb[];
BEGIN
    WITH upper_half AS MATERIALIZED (
        SELECT i, j, round((n * (i = j)::int + random())::numeric, 2) AS v FROM generate_series(1, n) i, generate_series(i, n) j)
    SELECT ARRAY[jsonb_agg(upper_half), jsonb_build_object('i', jsonb_agg(i), 'j', jsonb_agg(j), 'v', jsonb_agg(v)),
                 (SELECT jsonb_build_object('bands', jsonb_agg(band ORDER BY k))
                  FROM (SELECT j - i AS k, jsonb_agg(v ORDER BY i) AS band FROM upper_half GROUP BY 1) b),
                 (SELECT jsonb_agg(line ORDER BY i)
                  FROM (SELECT i, jsonb_agg(v ORDER BY j) AS line
                        FROM (TABLE upper_half UNION SELECT j, i, v FROM upper_half) whole GROUP BY i) r)]
    INTO forms FROM upper_half;
    ASSERT (SELECT count(DISTINCT miqp_solve(q, c, '{1}')::text) FROM unnest(forms) q) = 1, 'the forms disagree';
    PERFORM miqp_solve(damaged(pick(VARIADIC forms), random() ^ 3 / 2), c, '{1}',
                       damaged('{"bound": 100, "max_pieces": 100}', 0.03));
    PERFORM miqp_least_squares(damaged(pick(VARIADIC forms), random() ^ 3 / 2), c, '{1}', damaged('{"ridge": 0.5}', 0.03));
END $$;

CREATE FUNCTION options() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    given jsonb := (
        SELECT damaged(coalesce(jsonb_object_agg(key, value), '{}'), random() / 2) FROM jsonb_each('{
            "threshold": 4, "beta": 0.3, "mu1": 2, "mu2": 0.01, "lambda": 5, "noise": 1, "local_noise": true,
            "shifts": true, "shift_penalty": 20, "season": ["1 day", 7], "timezone": "Asia/Tehran", "trend": "auto",
            "gaps": true, "direction": "up", "min_change": 1, "horizon": 3, "min_ratio": 0.1, "alert_after": "1 hour",
            "alert_severity": 2, "skip": ["2024-01-02", ["2024-01-03 10:00", "2024-01-03T12:00+01"], "(2024-01-05,2024-01-06]"],
            "slope": true, "mu_slope": 100, "scaling": "multiplicative", "events": ["flat", "shift"], "revise": 4,
            "forecast_by": "blend", "criterion": "forecast"}')
        WHERE random() < 0.2);
    start timestamptz := pick('2024-03-29'::text, '2024-03-29', '4700-01-01 BC', '294000-01-01');
    step interval := pick('2 hours'::text, '2 hours', '1 month', '0', '1 microsecond');
    times timestamptz[] := ARRAY(SELECT start + i * step FROM generate_series(1, (random() * 80)::int) i);
    readings float8[] := ARRAY(SELECT CASE WHEN random() < 0.03 THEN pick(NULL, 'NaN', '-Infinity', '1e308', 5e-324::float8)
                                           ELSE random() + 9 * (i % 12 = 0)::int END FROM generate_series(1, cardinality(times)) i);
    resolved jsonb;
BEGIN
    SELECT CASE WHEN random() < 0.1 THEN (SELECT esoc_tune(t, y, given) FROM unnest(times, readings) r (t, y))
                ELSE (SELECT (esoc_fit(t, y, given)).options FROM unnest(times, readings) r (t, y)) END INTO resolved;
    BEGIN
        PERFORM esoc_svg(esoc_detect(t, y, resolved)), esoc_sparkline(esoc_flags(t, y, resolved)), esoc_forecast(t, y, resolved),
                esoc_events(t, y, resolved),
                esoc_continue(esoc_learn(t, y, resolved - 'lambda')::text::esoc_state, times, readings)
        FROM unnest(times, readings) r (t, y);
    EXCEPTION WHEN invalid_parameter_value THEN
        RAISE 'its own options % were refused: %', resolved, SQLERRM;
    END;
END $$;

CREATE FUNCTION keys() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    odd_value jsonb := any_json();
    chance float8 := random() ^ 3 / 10;
    given jsonb := damaged('{"max_depth": 2}', 0.1);
BEGIN
    ASSERT (WITH leaves AS MATERIALIZED (
                SELECT damaged(jsonb_build_object('a', CASE i % 5 WHEN 0 THEN odd_value ELSE to_jsonb(i % 5) END, 'b', i / 5), chance) AS keys,
                       100 + random() + 50 * (i % 5 = 0)::int AS actual
                FROM generate_series(1, 30) i)
            SELECT coalesce(bool_and(n_rows <= (SELECT count(*) FROM leaves WHERE keys @> slice OR slice = '{}')), true)
            FROM unnest((SELECT esoc_explain(keys, actual, 100, given) || esoc_explain_ratio(keys, actual, 1000, 100, 1000) FROM leaves))),
        'a slice does not find its rows';
END $$;

CREATE PROCEDURE fuzz(target text, first_seed bigint, cases bigint, seconds int, INOUT n_cases bigint DEFAULT 0,
                      INOUT n_refused bigint DEFAULT 0) LANGUAGE plpgsql AS $$
BEGIN
    WHILE n_cases < cases AND clock_timestamp() < statement_timestamp() + seconds * interval '1 s' LOOP
        PERFORM setseed((first_seed + n_cases) / 2.0 ^ 31);
        BEGIN
            EXECUTE format('SELECT %I()', target);
        EXCEPTION
            WHEN data_exception OR program_limit_exceeded THEN n_refused := n_refused + 1;
            WHEN OTHERS OR assert_failure THEN RAISE 'seed %: % %', first_seed + n_cases, SQLSTATE, SQLERRM;
        END;
        n_cases := n_cases + 1;
    END LOOP;
END $$;
