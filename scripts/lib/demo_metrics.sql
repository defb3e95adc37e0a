-- A week of CPU load with a daily cycle, two spikes, a dropout and a lasting step.
SELECT setseed(0.1) \gset
INSERT INTO metrics
SELECT 'CPU load', timestamptz '2026-01-05' + i * interval '10 min',
       round((30 - 8 * cos(2 * pi() * i / 144) + 3 * (random() + random() - 1)
              + CASE i WHEN 200 THEN 45 WHEN 470 THEN -22 WHEN 880 THEN 30 ELSE 0 END
              + CASE WHEN i >= 700 THEN 25 ELSE 0 END)::numeric, 1)
FROM generate_series(0, 1007) i;
