-- Inputs that the fuzzers found a fault with.

-- A threshold so small that lambda is 0 still gives scores.
SELECT bool_and(score IS NOT NULL) AS scored FROM esoc_solve('{0.1,0.2,0.15,0.12}', '{"threshold": 5e-324}');

-- A mu2 at the bottom of double precision still gives levels.
SELECT bool_and(smoothed IS NOT NULL) AS smoothed
FROM esoc_solve('{5,8659,17310,25970,34600,43000,1e9,60000}', '{"beta": 0.9999999999999999, "mu2": 2.3e-308, "shifts": true}');

-- A solution that underflows, and its cost with it, passes the final check.
SELECT objective, x FROM miqp_solve('[[1e200]]', '{1e-150}', '{0}');

-- A false bound is the caller's error, however dear it would be to obey.
SELECT objective FROM miqp_solve('[[2,-1],[-1,2]]', '{-4,1}', '{-1e60,1e59}', '{"bound": 1e-23}');
