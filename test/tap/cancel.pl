# A timeout ends solves that would run for minutes. The delay is printed, and not judged.
use strict;
use warnings;
use Miqptw qw(start_node query cancel_delay);
use Test::More;

my $node = start_node('cancel');

query($node, <<~'SQL');
    SELECT setseed(0.5);
    CREATE TABLE band AS
    SELECT jsonb_build_object('bands', jsonb_agg(band ORDER BY k)) AS q, '{4}'::float8[] AS lambda,
           ARRAY(SELECT 20 * random() - 10 FROM generate_series(1, 3000)) AS c
    FROM generate_series(0, 13) k,
         LATERAL (SELECT array_agg(CASE k WHEN 0 THEN 5 ELSE round(random() * 14 - 7) / 10 END ORDER BY i) AS band
                  FROM generate_series(1, 3000 - k) i) b;
    SQL

my %solve = (
    'a long envelope' => <<~'SQL',
        SELECT esoc_fit(1e5 * (i / 10000 % 2) + i % 2, '{"shifts": false}')
        FROM generate_series(1, 200000) i
        SQL
    'a wide band' => 'SELECT miqp_solve(q, c, lambda) FROM band',
);

for my $name (sort keys %solve) {
    my ($sqlstate, $delay) = cancel_delay($node, 700, $solve{$name});

    is($sqlstate, '57014', "$name is cancelled");
    note "$name stopped $delay ms after the timeout";
}
is(query($node, q{SELECT count(*) FROM esoc_solve('{1,2,3}')}), 3, 'the server goes on');
done_testing();
