# Refusals are clear, and a backend outlives them, also under a cap on its memory.
use strict;
use warnings;
use Miqptw qw(start_node query add_band);
use Test::More;

my $node = start_node('limits', 'statement_timeout = 120s', 'jit = off');

# The outcome of a statement in a backend that may map only this much more, and then of a small one.
sub under_cap {
    my ($megabytes, $sql) = @_;
    my (undef, $output) = $node->psql('postgres', <<~"SQL", on_error_stop => 0);
        SELECT count(*) FROM esoc_solve('{1}') \\gset
        SELECT pg_backend_pid() AS pid,
               1024 * (substring(pg_read_file('/proc/self/status') FROM 'VmSize:\\s*(\\d+)')::bigint + 1024 * $megabytes) AS cap \\gset
        \\setenv CAP :cap
        \\setenv PID :pid
        \\! prlimit --pid \$PID --as=\$CAP
        $sql;
        \\echo :SQLSTATE
        SELECT count(*) FROM esoc_solve('{1,2,3}');
        SQL
    return join q{ }, split /\n/, $output;
}

add_band($node, 300, 10);
my $band      = 'SELECT round(objective::numeric, 6) FROM band, miqp_solve(q, c, lambda)';
my $mapped    = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'VmSize:\s*(\d+)')::int / 1024};
my $threads   = q{SELECT substring(pg_read_file('/proc/self/status') FROM 'Threads:\s*(\d+)')};
my ($before, $objective, $after, $count) = split /\n/, query($node, "DO 'BEGIN PERFORM ses(1, 1) OVER (); END'; $mapped; $band; $mapped; $threads");

cmp_ok($after - $before, '>', 30, 'a wide band makes OpenBLAS map its buffer');
is($count, 1, 'and start no thread');
is(under_cap(25, $band), "$objective 00000 3", 'without room for that buffer, it is solved all the same');
is(under_cap(60, 'SELECT esoc_fit(i) FROM (SELECT generate_series(1, 5000000) AS i) s'),
    '53200 3', 'a series that does not fit is an error');
is(under_cap(2000, 'SELECT esoc_fit(i) FROM (SELECT generate_series(1, 50000001) AS i) s'),
    '54000 3', 'so is one of too many rows');
is(under_cap(500, q{SELECT esoc_explain('{}', i, 1) FROM (SELECT generate_series(1, 2000001) AS i) s}),
    '54000 3', 'and too many rows to explain');
is(under_cap(2000, <<~'SQL'), '54000 3', 'and too many slices');
    SELECT esoc_explain((SELECT jsonb_object_agg(k, hashint4(16 * i + k) % 8) FROM generate_series(1, 16) k), i, 1)
    FROM generate_series(1, 35000) i
    SQL

query($node, q{CREATE TABLE docs AS SELECT i, jsonb_build_object('v', i % 9, 'pad', repeat('text ', 2000)) AS doc FROM generate_series(1, 30000) i});
is(under_cap(60, q{SELECT count(p) FROM (SELECT esoc((doc ->> 'v')::float8) OVER (ORDER BY i) AS p FROM docs) w}),
    '30000 00000 3', 'the window function does not keep what its arguments allocate');

my $nested = q{(repeat('[', 5000) || repeat(']', 5000))::jsonb};
is(under_cap(60, "SELECT miqp_solve($nested, '{1}', '{1}')"), '22023 3', 'deep nesting in q is refused');
is(under_cap(60, "SELECT esoc_solve('{1}', jsonb_build_object('season', $nested))"), '22023 3', 'and in options');

my $limited = 'SELECT stats -> $$optimal$$ FROM band, miqp_solve(q, c, lambda, $${%s}$$)';

add_band($node, 400, 30);
is(under_cap(1000, sprintf $limited, '"max_pieces": 20'), '54000 3', 'a band that needs too many pieces is refused');
is(under_cap(1000, sprintf $limited, '"max_work": 1e8'), '54000 3', 'and one that needs too much work');
is(under_cap(1000, sprintf $limited, '"max_work": 1e8, "on_limit": "best"'), 'false 00000 3', 'unless its best point will do');
add_band($node, 50000, 58);
is(under_cap(3000, $band), '54000 3', 'a band that needs too much memory is refused');
is(under_cap(1000, <<~'SQL'), '54000 3', 'and a grid of 300 by 300');
    SELECT miqp_solve(jsonb_build_object('i', array_agg(i), 'j', array_agg(i + d), 'v', array_agg(CASE d WHEN 0 THEN 5 ELSE -1 END)),
                      array_fill(1, '{90000}'), '{1}')
    FROM generate_series(1, 90000) i, unnest('{0,1,300}'::int[]) d WHERE i + d <= 90000
    SQL
done_testing();
