-- The rows of the source tables, which stored.sql leaves out. The scans have seen the first 97 of each series.
INSERT INTO public.metrics
SELECT host, timestamptz '2024-01-01 00:00+00' + i * interval '1 hour',
       hashint4(1000 * h::int + i) / 2147483648.0 + 30 * (i + h IN (50, 97, 150))::int
FROM unnest('{a,b,NULL}'::text[]) WITH ORDINALITY h (host, h), generate_series(0, 199) i;
INSERT INTO public.sales
SELECT date '2024-01-01' + i, 100 + hashint4(i) % 5 + 90 * (i IN (30, 120))::int FROM generate_series(0, 149) i;
