-- Seeded noise that is near enough normal, with a standard deviation of 1, and the same everywhere.
CREATE FUNCTION noise(i bigint) RETURNS float8 LANGUAGE sql IMMUTABLE AS $$
    SELECT sum(get_byte(decode(md5(i::text), 'hex'), b) / 255.0)::float8 - 6 FROM generate_series(0, 11) b
$$;
SELECT round(avg(noise(i))::numeric, 1) AS mean, round(stddev(noise(i))::numeric, 1) AS deviation
FROM generate_series(1, 2000) i;
