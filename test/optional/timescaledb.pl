# A scan's source and destination may be hypertables.
use strict;
use warnings;
use Miqptw qw(start_node query add_metrics);
use Test::More;

my $node = start_node('timescale', "shared_preload_libraries = 'timescaledb'", 'timescaledb.telemetry_level = off',
    'timescaledb.max_background_workers = 0');
my $scan = q{SELECT n_added, n_removed FROM esoc_scan('metrics', 'ts', 'cpu', '{host}')};

query($node, <<~'SQL');
    CREATE EXTENSION timescaledb;
    CREATE TABLE metrics (host text, ts timestamptz NOT NULL, cpu float8);
    SELECT create_hypertable('metrics', 'ts', chunk_time_interval => interval '12 hours');
    SQL
add_metrics($node, 'metrics', 3, 0, 1999);
is(query($node, $scan), '6|0', 'a hypertable is scanned');
query($node, q{SELECT create_hypertable('metrics_cpu_outliers', 'ts', chunk_time_interval => interval '12 hours', migrate_data => true)});
add_metrics($node, 'metrics', 3, 2000, 2499);
is(query($node, $scan), '3|0', 'flags go into a hypertable');
add_metrics($node, 'metrics', 3, 2500, 2504);
is(query($node, $scan), '0|0', 'those that are open to revision are not added again');
query($node, q{UPDATE metrics SET cpu = 0 WHERE host = 'host1' AND cpu > 10});
is(query($node, $scan), '0|1', 'and can be removed');
is(query($node, 'SELECT count(*), count(DISTINCT (host, ts)) FROM metrics_cpu_outliers'), '8|8', 'each flag is there once');
done_testing();
