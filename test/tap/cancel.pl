# A timeout ends solves that would run for long. The delay is printed, and not judged.
use strict;
use warnings;
use Miqptw qw(start_node query cancel_delay add_band);
use Test::More;

my $node = start_node('cancel');

add_band($node, 3000, 14);
query($node, <<~'SQL');
    CREATE TABLE many_keys AS
    SELECT (SELECT jsonb_object_agg(k, hashint4(16 * i + k) & 3) FROM generate_series(1, 16) k) AS keys, 100 + hashint4(i) % 5 AS actual
    FROM generate_series(1, 14000) i
    SQL

my %solve = (
    'a long envelope' => <<~'SQL',
        SELECT esoc_fit(1e5 * (i / 10000 % 2) + i % 2, '{"lambda": 1, "mu2": 1e-12}')
        FROM generate_series(1, 200000) i
        SQL
    'a change with many slices' => <<~'SQL',
        SELECT esoc_explain(keys, actual, 100, '{"max_depth": 5}'::jsonb) FROM many_keys
        SQL
    'a wide band' => 'SELECT miqp_solve(q, c, lambda) FROM band',
    'heavy smoothing on a grid' => <<~'SQL',
        SELECT miqp_solve(jsonb_build_object('i', array_agg(i), 'j', array_agg(i + d), 'v', array_agg(CASE d WHEN 0 THEN 41 ELSE -10 END)),
                          ARRAY(SELECT 3 * sin(k * k) FROM generate_series(1, 3000) k), '{0.3}')
        FROM generate_series(1, 3000) i, unnest('{0,1,12}'::int[]) d WHERE i + d <= 3000
        SQL
);

for my $name (sort keys %solve) {
    my ($sqlstate, $delay) = cancel_delay($node, 700, $solve{$name});

    is($sqlstate, '57014', "$name is cancelled");
    note "$name stopped $delay ms after the timeout";
}
is(query($node, q{SELECT count(*) FROM esoc_solve('{1,2,3}')}), 3, 'the server goes on');
done_testing();
