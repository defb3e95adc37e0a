# A scan that the real pg_cron runs finds a spike, and announces it once.
use strict;
use warnings;
use Miqptw qw(start_node query);
use Test::More;

# Background workers, so that the job opens no connection to anything.
my $node = start_node(
    'cron',
    "shared_preload_libraries = 'pg_cron'",
    "cron.database_name = 'postgres'",
    'cron.use_background_workers = on'
);

query($node, <<~'SQL');
    CREATE EXTENSION pg_cron;
    CREATE TABLE metrics AS
    SELECT 'host' || h AS host, now() - i * interval '1 min' AS ts, hashint4(9999 * h + i) / 2147483648.0 AS cpu
    FROM generate_series(1, 3) h, generate_series(2, 2000) i;
    SELECT cron.schedule('cpu', '* * * * *', $$SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}')$$);
    INSERT INTO metrics VALUES ('host2', now() - interval '1 min', 40);
    SQL

ok($node->poll_query_until('postgres', q{SELECT count(*) > 0 FROM cron.job_run_details WHERE end_time IS NOT NULL}),
    'the job runs');
is(query($node, 'SELECT DISTINCT status FROM cron.job_run_details WHERE end_time IS NOT NULL'),
    'succeeded', 'and succeeds');
is(query($node, 'SELECT host, round(cpu) FROM metrics JOIN metrics_cpu_outliers USING (host, ts)'),
    'host2|40', 'the join finds the spike');

my $heard = query($node, <<~'SQL');
    SELECT cron.unschedule('cpu');
    LISTEN esoc_scan;
    INSERT INTO metrics VALUES ('host1', now(), 40), ('host3', now(), -40);
    SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}');
    SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}');
    SQL
is_deeply([$heard =~ /"n_added": (\d+), "n_alerts": (\d+), "n_events": (\d+), "destination": "public.metrics_cpu_outliers"/g],
    [2, 2, 2], 'two new flags send one notification, and none send none');
like(query($node, <<~'SQL'), qr/"n_added": 0, "n_alerts": 1, "n_events": 1,/, 'a series that has stopped sends one too');
    LISTEN esoc_scan;
    INSERT INTO metrics SELECT 'gone', now() - i * interval '1 min', sin(i * i) FROM generate_series(200, 500) i;
    SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}');
    SQL
done_testing();
