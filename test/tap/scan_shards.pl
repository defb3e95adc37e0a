# Detection runs on the shards, and in parallel workers, with the flags of a single table.
use strict;
use warnings;
use Miqptw qw(start_node query add_metrics);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $node    = start_node('coordinator', 'max_parallel_workers_per_gather = 2');
my @shards  = map { start_node("shard$_", "listen_addresses = '127.0.0.1'") } 0, 1;
my $columns = '(host text, ts timestamptz, cpu float8)';

query($node, <<~"SQL");
    CREATE EXTENSION postgres_fdw;
    CREATE TABLE single $columns;
    CREATE TABLE sharded $columns PARTITION BY HASH (host);
    CREATE TABLE parted $columns PARTITION BY HASH (host);
    SQL
for my $k (0, 1) {
    my $port = $shards[$k]->port;
    query($shards[$k], "CREATE TABLE metrics $columns");
    query($node, <<~"SQL");
        CREATE SERVER shard$k FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host '127.0.0.1', port '$port', dbname 'postgres', extensions 'miqptw');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shard$k;
        CREATE FOREIGN TABLE sharded$k PARTITION OF sharded FOR VALUES WITH (MODULUS 2, REMAINDER $k)
            SERVER shard$k OPTIONS (table_name 'metrics');
        CREATE TABLE parted$k PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER $k);
        SQL
}
add_metrics($node, $_, 8, 0, 4999) for qw(single sharded);
query($_, 'ALTER DATABASE postgres SET log_statement = "all"') for @shards;

like(query($node, <<~'SQL'), qr/(Remote SQL: SELECT host, public\.esoc_detect\(ts, cpu.*){2}/s, 'the aggregate ships');
    SET enable_partitionwise_aggregate = on;
    EXPLAIN (VERBOSE) SELECT host, esoc_detect(ts, cpu, '{"threshold": 8}'::jsonb) FROM sharded GROUP BY host
    SQL

sub flags_of {
    my ($table) = @_;
    query($node, "SELECT esoc_scan('$table', 'ts', 'cpu', '{host}', history => '1 day')");
    return query($node, "SELECT host, ts, smoothed, score FROM ${table}_cpu_outliers ORDER BY 1, 2");
}

query($node, 'ANALYZE sharded0');    # One shard is planned with statistics, and one without.
flags_of($_) for qw(single sharded);
add_metrics($node, $_, 8, 5000, 5499) for qw(single sharded);
my $expected = flags_of('single');
is(scalar(split /\n/, $expected), 48, 'one node finds the spikes');
is(flags_of('sharded'), $expected, 'the shards find the same, to the last digit');
for my $shard (@shards) {
    my $log = slurp_file($shard->logfile);
    like($log, qr/CURSOR FOR\s+SELECT host, public\.esoc_scan_learn\(/, 'a scan runs on the shard');
    unlike($log, qr/CURSOR FOR\s+SELECT (?:host, )?ts\b.* WHERE/, 'and fetches no readings');
}

add_metrics($node, 'parted', 40, 0, 19999);
query($node, 'ANALYZE parted');
my (undef, undef, $plans) = $node->psql('postgres', <<~'SQL');
    LOAD 'auto_explain';
    SET auto_explain.log_min_duration = 0;
    SET auto_explain.log_nested_statements = on;
    SET auto_explain.log_level = notice;
    SELECT esoc_scan('parted', 'ts', 'cpu', '{host}', history => '30 days');
    SQL
like($plans, qr/Parallel Append[^\n]*\n\s*->  GroupAggregate/, 'workers take whole partitions, with default settings');
done_testing();
