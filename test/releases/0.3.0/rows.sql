-- The rows of the source table, which stored.sql leaves out. What is stored has seen the first 300 of each series, and
-- the last of those is a spike on host c.
INSERT INTO public.metrics
SELECT host, timestamptz '2024-01-01 00:00+00' + i * interval '1 hour',
       20 * (i % 24 > 8)::int + hashint4(1000 * h::int + i) / 2147483648.0 + 30 * (i + h = 100 OR i = CASE h WHEN 3 THEN 299 ELSE 323 + h END)::int,
       3600000 * i + hashint4(-1000 * h::int - i) % 3600
FROM unnest('{a,NULL,c}'::text[]) WITH ORDINALITY h (host, h), generate_series(0, 335) i;
