-- Bad options and arguments name their cause.
SELECT esoc_solve('{1}', '{"treshold": 5}');
\echo :SQLSTATE
SELECT esoc_solve('{1}', '[1]');
SELECT esoc_solve('{1}', '"beta"');
SELECT esoc_solve('{1}', '{"beta": 1}');
\echo :SQLSTATE
SELECT esoc_solve('{1}', '{"beta": "0.5"}');
SELECT esoc_solve('{1}', '{"threshold": 0}');
SELECT esoc_solve('{1}', '{"mu1": -1}');
SELECT esoc_solve('{1}', '{"mu2": {}}');
SELECT esoc_solve('{1}', '{"noise": 1e999}');
SELECT esoc_solve('{1}', '{"shifts": 1}');
SELECT esoc_solve('{1}', '{"shift_penalty": -2}');
SELECT esoc_solve('{1,2}', '{"lambda": [1, null]}');
SELECT esoc_solve('{1,2}', '{"lambda": [1, 2, 3]}');
\echo :SQLSTATE
SELECT esoc_solve('{{1,2},{3,4}}');
\echo :SQLSTATE
SELECT ses(1, 0) OVER ();
SELECT ses(1, NULL) OVER ();

-- NULL options, and a null option, mean the default.
SELECT esoc_detect(i, NULL::jsonb) = esoc_detect(i, '{"beta": null}') AS same FROM generate_series(1, 9) i;
SELECT cardinality(esoc_detect(i, CASE WHEN i > 1 THEN '{}'::jsonb END)) FROM generate_series(1, 3) i;

-- Options must not change within a series.
SELECT esoc_detect(i, jsonb_build_object('threshold', i)) FROM generate_series(1, 3) i;
\echo :SQLSTATE
SELECT esoc(i, jsonb_build_object('threshold', i)) OVER () FROM generate_series(1, 3) i;
SELECT i % 2 AS odd, (esoc_fit(i, jsonb_build_object('threshold', 5 + i % 2))).options -> 'threshold' AS threshold
FROM generate_series(1, 6) i GROUP BY 1 ORDER BY 1;

-- Following a steep curve with outliers alone needs too many candidates.
\set VERBOSITY terse
SELECT esoc_fit(i * i, '{"lambda": 1, "mu2": 1e-20}') FROM generate_series(1, 5000) i;
\echo :SQLSTATE
