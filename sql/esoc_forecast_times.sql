-- The times of a forecast follow the calendar, the zone, and the hours that the data keeps.
SET timezone = 'Europe/Berlin';
SET datestyle = 'ISO';
CREATE FUNCTION pg_temp.next(times timestamptz[], zone text DEFAULT 'Europe/Berlin', horizon int DEFAULT 4)
RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(to_char(ts AT TIME ZONE zone, 'Dy MM-DD HH24:MI'), ', ')
    FROM unnest((SELECT esoc_forecast(ts, 1, jsonb_build_object('timezone', zone, 'horizon', horizon))
                 FROM unnest(times) ts))
$$;
CREATE TEMP VIEW days AS
SELECT ts, extract(day FROM ts) AS day, extract(isodow FROM ts) AS weekday, date_trunc('month', ts) AS month
FROM generate_series(timestamptz '2022-01-01', '2025-02-28', '1 day') ts;

SELECT name, pg_temp.next(times) FROM (VALUES
    ('month starts', ARRAY(SELECT ts FROM days WHERE day = 1)),
    ('month ends', ARRAY(SELECT max(ts) FROM days GROUP BY month)),
    ('the 30th', ARRAY(SELECT max(ts) FROM days WHERE day <= 30 GROUP BY month)),
    ('two month starts', '{2024-07-01,2024-08-01}'),
    ('quarter ends', ARRAY(SELECT max(ts) FROM days WHERE ts < '2025-01-01' GROUP BY date_trunc('quarter', ts))),
    ('years', '{2021-01-01,2022-01-01,2023-01-01}'),
    ('last workdays', ARRAY(SELECT max(ts) FROM days WHERE weekday < 6 GROUP BY month)),
    ('second Tuesdays', ARRAY(SELECT ts FROM days WHERE weekday = 2 AND day BETWEEN 8 AND 14)),
    ('every 30 days', ARRAY(SELECT generate_series(timestamptz '2024-01-01', '2024-12-31', '30 days'))),
    ('midnights', ARRAY(SELECT ts FROM days WHERE ts BETWEEN '2024-08-01' AND '2024-10-25')),
    ('UTC''s midnights', ARRAY(SELECT generate_series(timestamptz '2024-08-01 00:00+00', '2024-10-25 02:00', '24 hours'))),
    ('hours', ARRAY(SELECT generate_series(timestamptz '2024-10-20', '2024-10-27', '1 hour'))),
    ('workdays', ARRAY(SELECT ts FROM days WHERE weekday < 6 AND day <> 13 AND ts < '2024-10-25')),
    ('eight workdays', ARRAY(SELECT ts FROM days WHERE weekday < 6 AND ts BETWEEN '2024-10-14' AND '2024-10-23')),
    ('Mon, Wed, Fri', ARRAY(SELECT ts FROM days WHERE weekday IN (1, 3, 5))),
    ('office hours', ARRAY(SELECT ts + h * interval '1 hour' FROM days, generate_series(9, 16) h
                           WHERE weekday < 6 AND ts >= '2024-10-07' AND ts + h * interval '1 hour' <= '2024-10-25 14:00')),
    ('three days of them', ARRAY(SELECT ts + h * interval '1 hour' FROM days, generate_series(9, 16) h
                                 WHERE ts BETWEEN '2024-10-07' AND '2024-10-09')),
    ('one outage', ARRAY(SELECT ts FROM days WHERE ts BETWEEN '2024-10-07' AND '2024-10-15' AND day NOT IN (9, 10)))
    ) v (name, times);

-- Dates, for each last month of a year.
SELECT count(*) AS forecasts, bool_and((f.ts AT TIME ZONE 'UTC')::date + back = make_date(2025, m, 1) + step * interval '1 month') AS right
FROM generate_series(1, 12) m, generate_series(0, 1) back,
     unnest((SELECT esoc_forecast(ts::date - back, 1, '{"horizon": 14}')
             FROM generate_series(timestamp '2022-01-01', make_date(2025, m, 1), '1 month') ts)) f;

-- Rows at random times have no closed hours.
SELECT count(DISTINCT step) AS different_steps
FROM (SELECT ts - lag(ts) OVER (ORDER BY ts) AS step
      FROM unnest((SELECT esoc_forecast(to_timestamp(1e9 + abs(hashint4(i)) % 2000000), 1, '{"horizon": 2000}')
                   FROM generate_series(1, 2000) i))) s;
