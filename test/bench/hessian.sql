-- One problem through both solvers: the paper's Traffic instance. Needs nab, hessian and timing.sql.
CREATE TEMP TABLE arguments AS
SELECT p.*, (SELECT array_agg(value / largest ORDER BY n)
             FROM (SELECT *, max(abs(value)) OVER () AS largest FROM nab WHERE series = 'speed_7578.csv') s) AS y
FROM hessian, jsonb_to_record(problem) AS p (q jsonb, c float8[], lambda float8[]);

SELECT round(ms[1] / 50, 2) AS "esoc_solve, ms", round(ms[2] / 50, 2) AS "miqp_solve, ms", round(ms[2] / ms[1], 1) AS "ratio, with parsing"
FROM best_ms(5, $$SELECT count(*) FROM arguments, generate_series(1, 50) i,
                      esoc_solve(y, jsonb_build_object('lambda', 0.001 + 0 * i, 'beta', 0.4))$$,
             $$SELECT sum(objective) FROM arguments, generate_series(1, 50) i,
                   miqp_solve(q, c, lambda, jsonb_build_object('max_pieces', 10000 + i))$$) ms;
