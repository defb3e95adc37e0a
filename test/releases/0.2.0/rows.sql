-- The rows of the source table, which stored.sql leaves out. The scan and the states have seen the first 300 of each series.
INSERT INTO public.metrics
SELECT host, timestamptz '2024-01-01 00:00+00' + i * interval '1 hour',
       20 * (i % 24 > 8)::int + hashint4(1000 * h::int + i) / 2147483648.0 + 30 * (i + h IN (100, 297, 310))::int
FROM unnest('{a,b,NULL}'::text[]) WITH ORDINALITY h (host, h), generate_series(0, 311) i;
