# A threaded OpenBLAS, as numpy loads it, works beside ours in one backend, whichever comes first.
use strict;
use warnings;
use Miqptw qw(start_node query add_band);
use Test::More;

my $node = start_node('numpy');

add_band($node, 300, 10);
query($node, <<~'SQL');
    CREATE EXTENSION plpython3u;
    CREATE FUNCTION by_numpy() RETURNS float8 LANGUAGE plpython3u AS $$
    import numpy
    return (numpy.ones((300, 300)) @ numpy.ones((300, 300))).sum()
    $$;
    CREATE FUNCTION status(field text) RETURNS int LANGUAGE sql AS $$
        SELECT substring(pg_read_file('/proc/self/status') FROM field || ':\s*(\d+)')::int
    $$;
    SQL

my $ours      = 'SELECT round(objective::numeric, 6) FROM band, miqp_solve(q, c, lambda)';
my $threads   = q{SELECT status('Threads')};
my $mapped    = q{SELECT status('VmSize') / 1024};
my $objective = query($node, $ours);

is(query($node, "$ours; $threads; SELECT by_numpy()"), "$objective\n1\n27000000", 'ours first, with one thread');

my ($product, $threads_before, $before, $again, $after, $threads_after) = split /\n/,
    query($node, "SELECT by_numpy(); DO 'BEGIN PERFORM ses(1, 1) OVER (); END'; $threads; $mapped; $ours; $mapped; $threads");

is("$product $again", "27000000 $objective", 'numpy first');
is($threads_after, $threads_before, 'we add no thread');
cmp_ok($after - $before, '>', 30, 'and still use our own OpenBLAS, which maps its buffer');
like(query($node, q{SELECT by_numpy(); SELECT pg_read_file('/proc/self/maps')}), qr/openblas-pthread/, 'the other is threaded');
done_testing();
