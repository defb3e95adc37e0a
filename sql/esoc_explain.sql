\pset format unaligned
\pset tuples_only on

CREATE TABLE sales AS
SELECT jsonb_build_object('country', 'c' || i % 10, 'product', i / 10 % 8, 'online', i >= 80) AS keys,
       i % 10 AS country, i / 10 % 8 AS product, 100.0 + i AS usual, (100 + i) * (1 + 0.02 * noise(i)) AS now
FROM generate_series(0, 159) i;
CREATE FUNCTION told(causes esoc_cause[]) RETURNS text LANGUAGE sql STRICT AS $$
    SELECT coalesce(string_agg(format('%s: %s rows, %s for %s', slice, n_rows, round(actual), round(expected)), '; '), 'nothing')
    FROM unnest(causes)
$$;

-- Nothing, everything, one cause, and two that overlap, with the larger first.
SELECT told(esoc_explain(keys, now, usual)) FROM sales;
SELECT told(esoc_explain(keys, 0.7 * now, usual)) FROM sales;
SELECT told(esoc_explain(keys, now * CASE WHEN country = 3 AND product = 2 THEN 0.5 ELSE 1 END, usual)) FROM sales;
SELECT told(esoc_explain(keys, now * CASE country WHEN 3 THEN 0.7 ELSE 1 END * CASE product WHEN 2 THEN 2 ELSE 1 END, usual)) FROM sales;
-- Most is not everything, and neither is all that is not 0.
SELECT told(esoc_explain(keys, now * CASE country WHEN 0 THEN 1 ELSE 0.5 END, usual)) FROM sales WHERE country < 3;
SELECT told(esoc_explain_ratio(keys, (country > 0)::int, 1, 0, 1)) FROM sales WHERE country < 4;
SELECT told(esoc_explain(keys, 2 * now * (country = 3)::int, usual * (country = 3)::int)) FROM sales;
-- One row alone, if it stands clear of the others.
SELECT told(esoc_explain(keys, now * CASE usual WHEN 150 THEN 0.6 ELSE 1 END, usual)) FROM sales;
-- What else has moved is told beside a cause.
SELECT told(esoc_explain(keys, now * CASE country WHEN 3 THEN 0.2 ELSE 0.9 END, usual)) FROM sales;

-- The slice finds its rows, and the figures are theirs.
WITH t AS (SELECT keys, now * CASE country WHEN 3 THEN 0.5 ELSE 1 END AS now, usual FROM sales)
SELECT n_rows = count(*), abs(actual - sum(now)) < 1e-9, abs(expected - sum(usual)) < 1e-9, abs(change - sum(now - usual)) < 1e-9,
       abs(share - change / (SELECT sum(now - usual) FROM t)) < 1e-9, score < -20
FROM unnest((SELECT esoc_explain(keys, now, usual) FROM t)) JOIN t ON keys @> slice GROUP BY n_rows, actual, expected, change, share, score;
-- Changes that cancel have no shares.
SELECT slice, change, share FROM unnest((SELECT esoc_explain(keys, 100 + 50 * ((country = 1)::int - (country = 2)::int), 100) FROM sales)) ORDER BY 1;

-- Rows that vanish or appear have NULL on one side. Where errors appear, the rows that stay at 0 count.
SELECT told(esoc_explain(keys, CASE WHEN country <> 3 THEN now END, CASE WHEN product <> 2 OR country <> 5 THEN usual END)) FROM sales;
SELECT told(esoc_explain(keys, CASE WHEN country = 3 THEN 5 + product WHEN usual IN (111, 217) THEN 1 ELSE 0 END, 0)) FROM sales;
-- Rows with the same keys add up, so the two sides may come as rows of their own.
SELECT told(esoc_explain(keys, a, e))
FROM sales, LATERAL (VALUES (now * CASE country WHEN 3 THEN 0.5 ELSE 1 END, NULL), (NULL, usual)) sides (a, e);

-- A given noise can hide a change, or show one in a single row. Where it is NULL it is estimated.
SELECT share, told(esoc_explain(keys, now * CASE country WHEN 3 THEN 1.1 ELSE 1 END, usual, usual * share))
FROM sales, unnest('{0,0.02,0.5,NULL}'::float8[]) share GROUP BY 1 ORDER BY 1;
SELECT told(esoc_explain('{"host": "a"}', 90, 50, 1)), told(esoc_explain('{"host": "a"}', 90, 50));
SELECT DISTINCT (SELECT (esoc_explain(jsonb_build_object('host', h), 90, 50, 1))[1].slice FROM generate_series(1, n) h) FROM generate_series(1, 12) n;

-- A ratio does not move with its denominator. Without any expected one there is no answer.
SELECT told(esoc_explain_ratio(keys, now * load * CASE product WHEN 2 THEN 3 ELSE 1 END, 50 * usual * load, usual, 50 * usual))
FROM sales, LATERAL (SELECT CASE country WHEN 3 THEN 4 ELSE 1 END AS load) l;
SELECT told(esoc_explain_ratio(keys, (country = 3)::int, 1, 0, 1)), told(esoc_explain_ratio(keys, country, 10, country, 10)),
       esoc_explain_ratio(keys, 1, 2, NULL, NULL) IS NULL, esoc_explain(keys, 1, 2) FILTER (WHERE false) IS NULL FROM sales;

-- Values of any type come back as they went in, and equal numbers are one value.
SELECT value, told(esoc_explain(CASE WHEN country = 3 THEN jsonb_build_object('k', value) ELSE jsonb_build_object('k', 'c' || country) END || (keys - 'country'),
                                now * CASE country WHEN 3 THEN 0.5 ELSE 1 END, usual))
FROM sales, unnest(ARRAY['null', '"null"', '""', '"a \"b\"\n"', 'true', '1.50', '[1, [2]]', '{"a": {}}']::jsonb[]) value GROUP BY 1 ORDER BY value::text;
SELECT told(esoc_explain(keys || jsonb_build_object('country', round(country, product)), now * CASE country WHEN 3 THEN 0.5 ELSE 1 END, usual)) FROM sales;
-- A row that lacks a key is in no slice with that key.
SELECT told(esoc_explain(CASE country WHEN 1 THEN NULL WHEN 2 THEN 'null' WHEN 4 THEN keys - 'product' ELSE keys END,
                         now * CASE WHEN product = 2 AND country NOT IN (1, 2, 4) THEN 0.5 ELSE 1 END, usual)) FROM sales;
SELECT told(esoc_explain(NULL, now / 2, usual, 1)) FROM sales;

-- The order of the rows changes no bit.
SELECT count(DISTINCT causes::text), min(cardinality(causes)) FROM generate_series(1, 5) seed,
    LATERAL (SELECT esoc_explain(keys - 'online', now / (1 + (country = 3)::int), usual ORDER BY md5(keys::text || seed)) AS causes FROM sales) c;
SELECT DISTINCT told(esoc_explain(keys, now / (1 + (country = 3)::int), usual) OVER (ORDER BY country)) FROM sales ORDER BY 1;

SELECT depth, told(esoc_explain(keys, now * CASE WHEN country = 3 AND usual >= 180 THEN 0.5 ELSE 1 END, usual, jsonb_build_object('max_depth', depth)))
FROM sales, generate_series(1, 2) depth GROUP BY 1 ORDER BY 1;

SELECT esoc_explain('["eu"]', 1, 2);
SELECT esoc_explain('{}', 'NaN', 2);
SELECT esoc_explain('{}', 1, '-Infinity');
SELECT esoc_explain('{}', 1e60, 2);
SELECT esoc_explain('{}', 1, 2, -1);
SELECT esoc_explain_ratio('{}', 1, 2, 3, -4);
SELECT esoc_explain('{}', 1, 2, '{"depth": 2}'::jsonb);
SELECT esoc_explain('{}', 1, 2, 3, '{"max_depth": 0}');
SELECT esoc_explain('{}', 1, 2, jsonb_build_object('max_depth', i)) FROM generate_series(1, 2) i;

SELECT esoc_explain(jsonb_build_object('key' || i, 1), 1, 2) FROM generate_series(1, 17) i;
SELECT esoc_explain((SELECT jsonb_object_agg(k, i >> k & 1) FROM generate_series(0, 15) k), 1, 2, '{"max_depth": 16}'::jsonb) FROM generate_series(1, 2000) i;
\echo :LAST_ERROR_SQLSTATE

DROP TABLE sales;
DROP FUNCTION told;
