# A watch under pg_cron, over other servers, and after a move to another server.
use strict;
use warnings;
use Miqptw qw(start_node query sqlstate_of add_metrics);
use PostgreSQL::Test::Utils;
use Test::More;

my @cron    = ("shared_preload_libraries = 'pg_cron'", "cron.database_name = 'postgres'", 'cron.use_background_workers = on');
my $node    = start_node('watcher', @cron, 'wal_level = logical', 'max_wal_senders = 10');
my @others  = map { start_node("other$_", "listen_addresses = '127.0.0.1'") } 0, 1;
my $columns = '(host text, ts timestamptz, cpu float8)';

sub watch_until {
    my ($name, $table, $minute) = @_;
    return "SELECT n_added, n_alerts FROM esoc_watch('$name', '$table', 'ts', '{cpu, -cpu AS idle}', '{host}', "
        . "until => timestamptz '2024-01-01' + interval '$minute min');";
}

sub results_of {
    my ($server, $name) = @_;
    return query($server, <<~"SQL");
        SELECT metric, host, ts, score FROM ${name}_flags ORDER BY 1, 2, 3;
        SELECT status, message FROM ${name}_alerts ORDER BY metric, host, alert_id
        SQL
}

# The job is set up first, so that the other tests pass the time until it runs.
query($node, <<~'SQL');
    CREATE EXTENSION pg_cron;
    CREATE ROLE keeper LOGIN;
    GRANT USAGE ON SCHEMA cron TO keeper;
    CREATE SCHEMA "my app" AUTHORIZATION keeper;
    CREATE FUNCTION public.doubled(float8) RETURNS float8 LANGUAGE sql AS 'SELECT 1 / 0';
    SET ROLE keeper;
    SET search_path = "my app", public;
    CREATE FUNCTION doubled(float8) RETURNS float8 LANGUAGE sql AS 'SELECT 2 * $1';
    CREATE TABLE live AS SELECT 'it''s' AS host, now() - i * interval '1 min' AS ts, hashint4(i) / 2147483648.0 AS cpu FROM generate_series(1, 2000) i;
    SELECT esoc_watch('live', 'live', 'ts', every => '2 hours');
    BEGIN;
    SELECT esoc_watch('live', 'live', 'ts', ARRAY['doubled(cpu) AS twice', $$length(current_user) + 0 * cpu AS "who's"$$],
                      filter => $$host = 'it''s' -- only$$, every => '1 min');
    INSERT INTO live VALUES ('it''s', clock_timestamp(), 40);
    COMMIT;
    SQL
is(query($node, 'SELECT username, schedule FROM cron.job'), 'keeper|* * * * *', 'a second call replaces the schedule');
is(sqlstate_of($node, q{SELECT esoc_watch('wrong', '"my app".live', 'ts', '{cpo}', every => '1 min')}), '42703', 'a wrong call fails');
is(query($node, 'SELECT count(*) FROM cron.job'), 1, 'and schedules nothing');

query($node, "CREATE EXTENSION postgres_fdw; CREATE TABLE single $columns; CREATE TABLE sharded $columns PARTITION BY HASH (host)");
for my $k (0, 1) {
    my $port = $others[$k]->port;
    query($others[$k], "DROP EXTENSION miqptw; CREATE TABLE metrics $columns; CREATE INDEX ON metrics (ts)");
    query($node, <<~"SQL");
        CREATE SERVER shard$k FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1', port '$port', dbname 'postgres');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shard$k;
        CREATE FOREIGN TABLE sharded$k PARTITION OF sharded FOR VALUES WITH (MODULUS 2, REMAINDER $k) SERVER shard$k OPTIONS (table_name 'metrics');
        SQL
}
add_metrics($node, $_, 4, 0, 3999) for qw(single sharded);
query($node, watch_until($_, $_, 2400) . watch_until($_, $_, 2495) . watch_until($_, $_, 2600)) for qw(single sharded);
is(query($node, 'SELECT count(*) FROM single_alerts'), 16,                          'each host and metric fires and resolves');
is(results_of($node, 'sharded'),                       results_of($node, 'single'), 'foreign shards give the same');

# The manual's way for a managed database, against a server that lacks the extension.
my ($managed, $port) = ($others[0], $others[0]->port);
my ($recipe) = slurp_file('docs/watching.md') =~ /^CREATE EXTENSION postgres_fdw;\n(.*?)^```/ms;
$recipe =~ s/host 'db.example', dbname 'app'/host '127.0.0.1', port '$port', dbname 'postgres'/ or die 'the manual names another server';
query($managed, <<~'SQL');
    CREATE ROLE watcher LOGIN SUPERUSER;
    ALTER ROLE watcher SET log_statement = 'all';
    CREATE TABLE cpu AS SELECT now() AT TIME ZONE 'UTC' - i * interval '1 min' AS time, 'web' || h AS host, hashint4(9999 * h + i) / 2147483648.0::float8 AS usage_user
    FROM generate_series(1, 12) h, generate_series(2, 3000) i;
    CREATE INDEX ON cpu (time);
    CREATE TABLE cpu_flags (metric text, host text, time timestamp, flagged_value float8);
    CREATE TABLE cpu_alerts (alert_id bigint, metric text, host text, status text, message text);
    SQL
query($node, "$recipe CALL watch_and_send()");
query($managed, q{INSERT INTO cpu VALUES (now() AT TIME ZONE 'UTC', 'web2', 40)});
my $logged = length slurp_file($managed->logfile);
query($node, 'CALL watch_and_send()');
my @reads = slurp_file($managed->logfile, $logged) =~ /(SELECT [^\n]* FROM public\.cpu\b[^\n]*)/g;
ok(@reads >= 2 && @reads <= 4, 'a run sends a few queries: ' . @reads);
is(scalar(grep { !/"time" >= / } @reads), 0, 'each with bounds on the time');
query($node, 'CALL watch_and_send()');
is(query($managed, 'SELECT host, usage_user FROM cpu JOIN cpu_flags USING (host, time); SELECT host, status FROM cpu_alerts'),
    "web2|40\nweb2|firing", 'flags and alerts get back, once');

ok($node->poll_query_until('postgres', q{SELECT count(*) > 0 FROM cron.job_run_details WHERE end_time IS NOT NULL}), 'the job runs');
is(query($node, 'SELECT DISTINCT status, username FROM cron.job_run_details WHERE end_time IS NOT NULL'), 'succeeded|keeper', 'as its role');
like(query($node, 'SELECT message FROM "my app".live_alerts'), qr/\Atwice of live is 80, [^\n]*\z/, 'and with its search path');

# Both moves happen while episodes are open.
my $copy = start_node('copy', @cron);
my $dump = PostgreSQL::Test::Utils::tempdir() . '/dump.sql';
my @moved = ('single', map {"single_$_"} qw(flags events alerts series runs));
query($node, 'UPDATE cron.job SET active = false;' . watch_until('single', 'single', 3491));
query($copy, 'CREATE ROLE keeper');
command_ok(['pg_dump', '-f', $dump, '-d', $node->connstr('postgres')], 'dump');
command_ok(['psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-f', $dump, '-d', $copy->connstr('postgres')], 'restore');
is(sqlstate_of($copy, 'SET ROLE keeper; ' . query($copy, 'SELECT command FROM cron.job')), '00000', 'the job is restored, and works');

my $replica = $others[1];
command_ok(['pg_dump', '-s', (map { ('-t', $_) } @moved), '-f', $dump, '-d', $node->connstr('postgres')], 'dump the schema');
query($replica, 'CREATE EXTENSION miqptw;' . slurp_file($dump));
query($node,    'CREATE PUBLICATION moved FOR TABLE ' . join ', ', @moved);
query($replica, "CREATE SUBSCRIPTION moved CONNECTION '${\ $node->connstr} dbname=postgres' PUBLICATION moved");
$replica->poll_query_until('postgres', q{SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel});
query($_, watch_until('single', 'single', 3493)) for $node, $copy;
$node->wait_for_catchup('moved');
query($replica, 'DROP SUBSCRIPTION moved');
is(query($node, q{SELECT n_open_episodes > 0 FROM esoc_watches() WHERE name = 'single'}), 't', 'episodes are open');
query($_, watch_until('single', 'single', 3600)) for $node, $copy, $replica;
is(results_of($copy,    'single'), results_of($node, 'single'), 'a restored watch goes on');
is(results_of($replica, 'single'), results_of($node, 'single'), 'and so does a replicated one');

is(query($node, q{SET ROLE keeper; SELECT esoc_unwatch('"my app".live'); SELECT count(*) FROM cron.job; SELECT count(*) FROM "my app".live_flags}),
    "t\n0\n1", 'unwatching ends the schedule, and keeps the tables');
done_testing();
