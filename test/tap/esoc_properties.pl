# What must hold of any series, on seeded random ones.
use strict;
use warnings;
use Miqptw qw(start_node query);
use Test::More;

my $node = start_node('properties');

# Series of 1 to 900 rows, with spikes, steps, cycles, drift, gaps, loud spells, missing readings and rounding.
query($node, <<~'SQL');
    SELECT setseed(0.5);
    CREATE TABLE readings AS
    SELECT s, i, timestamptz '2024-01-01' + i * interval '1 hour' + (s % 6 = 0 AND i > 50)::int * interval '3 days' AS ts,
           CASE WHEN s % 3 = 0 AND missing THEN NULL WHEN s % 4 = 0 THEN round(y) ELSE y END AS y
    FROM (SELECT s, i, missing, noise + sum(step) OVER (PARTITION BY s ORDER BY i)
                       + (s % 5 = 0)::int * 20 * sin(i * pi() / 12) + (s % 7 = 0)::int * 3 * i + s % 2 * 300 AS y
          FROM (SELECT s, i, random() < 0.05 AS missing, (random() < 0.005)::int * 80 * (random() - 0.5) AS step,
                       (random() + random() - 1) * (2 + 60 * (random() < 0.02)::int)
                       * (1 + 9 * (s % 11 = 0 AND i > 200)::int) AS noise
                FROM generate_series(1, 150) s, generate_series(1, 1 + s * s / 25) i) parts) series;
    CREATE INDEX ON readings (s);
    CREATE TABLE choices (options jsonb);
    INSERT INTO choices VALUES ('{}'), ('{"threshold": 3}'), ('{"beta": 0.6, "mu1": 50}'), ('{"shifts": false}'),
        ('{"scaling": "multiplicative"}'), ('{"stretches": false, "local_noise": false}'),
        ('{"lambda": 6}'), ('{"lambda": 4, "mu2": 0, "shift_penalty": 30}'), ('{"noise": 0.7, "mu2": 0.01}');
    CREATE TABLE fits AS
    SELECT s, options, esoc_detect(y, options ORDER BY i) AS points, esoc_fit(y, options ORDER BY i) AS model,
           esoc_detect(ts, y, options) AS timed_points, esoc_fit(ts, y, options) AS timed_model
    FROM readings, choices GROUP BY s, options;
    SQL

sub holds {
    my ($name, $sql) = @_;
    return is(query($node, "SELECT count(*) > 0, count(*) FILTER (WHERE holds IS NOT TRUE) FROM ($sql) c (holds)"),
        't|0', $name);
}

holds('the series have outliers and shifts',
    'SELECT sum((model).n_outliers) > 1000 AND sum((model).n_shifts) > 100 FROM fits');

holds('the window function agrees with the aggregate', <<~'SQL');
    SELECT plain = points AND timed = timed_points FROM fits JOIN (
        SELECT s, options, array_agg(p ORDER BY i) AS plain, array_agg(q ORDER BY i) AS timed
        FROM (SELECT s, i, options, esoc(y, options) OVER w AS p, esoc(ts, y, options) OVER w AS q
              FROM readings, choices WINDOW w AS (PARTITION BY s, options ORDER BY i)) w
        GROUP BY s, options) w USING (s, options)
    SQL

holds('esoc_solve agrees with the aggregate', <<~'SQL');
    SELECT points = ARRAY(SELECT esoc_solve(ARRAY(SELECT value FROM unnest(points)), options)) FROM fits
    SQL

# Where zero lies matters to a series that scales.
for my $change ('y * 1e100', 'y * 3.7e-100', '-y', '3.7 * y - 1000', 'y + 1e9') {
    my $options = $change =~ /^y \*/ ? '{}' : '{"scaling": "additive"}';

    holds("flags survive $change", <<~"SQL");
        SELECT (p.is_outlier, p.is_shift) IS NOT DISTINCT FROM (q.is_outlier, q.is_shift)
        FROM (SELECT esoc(ts, y, '$options') OVER w AS plain, esoc(ts, $change, '$options') OVER w AS changed
              FROM readings WINDOW w AS (PARTITION BY s)) w, LATERAL (SELECT (plain).*) p, LATERAL (SELECT (changed).*) q
        SQL
}

holds('flag, score and bounds agree', <<~'SQL');
    SELECT is_outlier = (abs(score) > ((model).options ->> 'threshold')::float8)
           AND is_outlier = (value NOT BETWEEN lower_bound AND upper_bound)
    FROM fits, unnest(points || timed_points)
    WHERE value IS NOT NULL AND (NOT is_shift OR (model).options -> 'mu2' = '0')
    SQL

holds('the resolved options give the same fit', <<~'SQL');
    SELECT (SELECT points = esoc_detect(y, (model).options ORDER BY i)
                   AND model = esoc_fit(y, (model).options ORDER BY i)
                   AND timed_points = esoc_detect(ts, y, (timed_model).options)
            FROM readings r WHERE r.s = f.s)
    FROM fits f
    SQL

# The rows do not show the baseline, the local noise or which are in a stretch, so fits with those are left out.
holds('the objective is the model on the returned rows', <<~'SQL');
    SELECT abs(sum(cost) - objective) <= 1e-9 * objective + 1e-12 FROM (
        SELECT s, f.options, (model).objective,
               (cleaned - smoothed) ^ 2 + coalesce(mu2 * (value - cleaned) ^ 2 + lambda * is_outlier::int, 0)
               + CASE WHEN is_shift THEN shift_penalty WHEN n = 1 THEN 0
                      ELSE mu1 * (beta * cleaned + (1 - beta) * lag(smoothed) OVER w - smoothed) ^ 2 END AS cost
        FROM fits f, unnest(points), jsonb_to_record((model).options)
             AS o (beta float8, mu1 float8, mu2 float8, lambda float8, shift_penalty float8)
        WHERE smoothed IS NOT NULL
          AND (model).options @> '{"season": "none", "trend": false, "local_noise": false, "scaling": "additive", "slope": false,
                                   "stretches": false}'
        WINDOW w AS (PARTITION BY s, f.options ORDER BY n)) rows
    GROUP BY s, options, objective
    SQL

holds('the counts are those of the rows', <<~'SQL');
    SELECT ((model).n_rows, (model).n_outliers, (model).n_shifts)
           = (SELECT count(*), count(*) FILTER (WHERE is_outlier), count(*) FILTER (WHERE is_shift) FROM unnest(points))
    FROM fits
    SQL

done_testing();
