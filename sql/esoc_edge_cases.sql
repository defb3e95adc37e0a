-- One awkward series must never abort a query, or raise flags that nobody would.
SET timezone = 'UTC';
SET datestyle = 'ISO';

CREATE FUNCTION pg_temp.flags(y float8[], OUT outliers bigint[], OUT shifts bigint[]) LANGUAGE sql AS $$
    SELECT array_agg(n) FILTER (WHERE is_outlier), array_agg(n) FILTER (WHERE is_shift) FROM esoc_solve(y)
$$;
CREATE TEMP TABLE base AS SELECT i, noise(i) AS e FROM generate_series(1, 1000) i;

-- No rows.
SELECT esoc_detect(e) IS NULL AS detect, esoc_fit(e) IS NULL AS fit FROM base WHERE false;
SELECT (SELECT count(*) FROM esoc_solve('{}')) AS empty, (SELECT count(*) FROM esoc_solve(NULL)) AS "null";

-- Missing and infinite readings.
SELECT n, value, round(smoothed) AS smoothed, is_outlier, round(cleaned) AS cleaned, sign(score) AS score
FROM esoc_solve('{NULL,5,5,NaN,5,Infinity,5,-Infinity,5}');
SELECT n, value, smoothed, is_outlier FROM esoc_solve('{NULL,NaN,Infinity}');

-- Rows without a time stay, last and unjudged. Rows of one time stay in their order.
SELECT n, ts, value, smoothed IS NOT NULL AS smoothed, is_outlier
FROM unnest((SELECT esoc_detect(ts::timestamptz, value) FROM (VALUES
    ('-infinity', 1), ('2024-01-02', 3), (NULL, 2), ('2024-01-01', 4), ('2024-01-02', 2),
    ('infinity', 3), ('2024-01-02', 5)) v (ts, value)));
SELECT n_rows, n_outliers, objective, noise FROM (SELECT (esoc_fit(NULL::timestamptz, 1)).*) fit;

SELECT name, (pg_temp.flags(y)).* FROM (VALUES
    ('one row', '{7}'::float8[]), ('two rows', '{7,1000}'), ('three rows', '{7,1000,7}'),
    ('five rows, one spike', '{1,1,100,1,1}'), ('five rows, two steps', '{1,1,2,2,3}'),
    ('zeros', '{0,0,0,0,0,0,0,0}'),
    ('short, with a spike', '{10,11,10,12,11,90,10,12,11,10}'),
    ('the largest doubles', '{1,2,1,2,1,1.7e308,2,1,2,-1.7e308,1,2,1,2}')) v (name, y);

SELECT name, (pg_temp.flags(array_agg(y ORDER BY i))).*
FROM base, LATERAL (VALUES
    ('a: noise', e),
    ('b: constant', 3.7),
    ('c: equal up to rounding', CASE WHEN i % 400 = 0 THEN 0.1::float8 + 0.2::float8 ELSE 0.3 END),
    ('d: flat with one spike', 3.7 + 0.001 * (i = 500)::int),
    ('e: flat with a step', (i >= 500)::int),
    ('f: sparse counts', (e > 1.8)::int + (e > 2.4)::int),
    ('g: rare counts', (e > 2.5)::int),
    ('h: sparse counts and a burst', (e > 1.8)::int + (e > 2.4)::int + 40 * (i = 500)::int),
    ('i: a huge spike and a small one', e + 1e9 * (i = 500)::int + 15 * (i = 510)::int),
    ('j: a step', e + 100 * (i >= 500)::int),
    ('k: a spike at each end', e + 30 * (i IN (1, 1000))::int),
    ('l: a counter near 1e12', 1e12 + e + 15 * (i = 500)::int),
    ('m: scaled by 1e100', 1e100 * (e + 15 * (i = 500)::int)),
    ('n: scaled by -1e-100', -1e-100 * (e + 15 * (i = 500)::int))) v (name, y)
GROUP BY name ORDER BY name;

-- A huge spike moves its neighbours no more than a missing reading does.
SELECT max(abs(spiked.smoothed - holed.smoothed)) < 0.01 AS unmoved
FROM unnest((SELECT esoc_detect(e + 1e9 * (i = 500)::int ORDER BY i) FROM base)) spiked
JOIN unnest((SELECT esoc_detect(CASE WHEN i <> 500 THEN e END ORDER BY i) FROM base)) holed USING (n);

-- Exact patterns stand in for noise in many a first try. Their spikes are found, and nothing else.
SELECT name, (pg_temp.flags(array_agg(y + 100 * (i IN (150, 450, 750))::int ORDER BY i))).*
FROM base, LATERAL (VALUES
    ('constant', 10), ('i % 3', i % 3), ('i % 7', i % 7), ('line', i * 0.5), ('line and i % 2', i * 0.1 + i % 2),
    ('sin(i)', sin(i)), ('slow sine', 5 * sin(i / 10.0)), ('rounded sine', round(3 * sin(i)))) v (name, y)
GROUP BY name ORDER BY name;
