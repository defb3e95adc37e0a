# Nothing is lost or doubled, whatever happens to a scan.
use strict;
use warnings;
use Miqptw qw(start_node query sqlstate_of in_background add_metrics);
use PostgreSQL::Test::Utils;
use Test::More;

my $node    = start_node('recovery');
my $scan    = q{SELECT n_added FROM esoc_scan('metrics', 'ts', 'cpu', '{host}')};
my $minutes = 0;

sub add_rows {
    add_metrics($node, 'metrics', 3, $minutes, $minutes + 1999);
    $minutes += 2000;
    return;
}

sub is_complete {
    my ($server, $name) = @_;
    return is(query($server, <<~'SQL'), 't', $name);
        SELECT ARRAY(SELECT (host, ts) FROM metrics_cpu_outliers ORDER BY 1)
               = ARRAY(SELECT (host, ts) FROM metrics WHERE cpu > 10 ORDER BY 1)
        SQL
}

sub await {
    my ($name, $event) = @_;
    return $node->poll_query_until('postgres',
        "SELECT count(*) = 1 FROM pg_stat_activity WHERE application_name = '$name' AND wait_event = '$event'");
}

sub signal {
    my ($function, $name) = @_;
    return query($node, "SELECT $function(pid) FROM pg_stat_activity WHERE application_name = '$name'");
}

# Scans, and then holds its transaction open until it is cancelled, when it commits.
my $lingering = "DO \$\$ BEGIN PERFORM ($scan); BEGIN PERFORM pg_sleep(180); "
    . 'EXCEPTION WHEN query_canceled THEN NULL; END; END $$';

query($node, 'CREATE TABLE metrics (host text, ts timestamptz, cpu float8)');
for my $case (['first runs', q{}, '0'], ['later runs', q{}, '0'],
    ['an old snapshot', 'BEGIN ISOLATION LEVEL REPEATABLE READ; ', '.*40001.*'])
{
    my ($name, $begin, $outcome) = @{$case};
    add_rows();
    my $first = in_background($node, 'first', $lingering);
    await('first', 'PgSleep');
    my $second = in_background($node, 'second', $begin . $scan);
    ok(await('second', 'advisory'), "$name: the second scan waits");
    signal('pg_cancel_backend', 'first');
    $first->();
    like($second->(), qr/\A$outcome\z/s, "$name: and adds nothing");
    is_complete($node, "$name: each flag is there once");
}

# The trigger stops a scan after it has written its flags, and before it has logged the run.
query($node, <<~'SQL');
    CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        PERFORM pg_sleep(180) WHERE current_setting('application_name') = 'doomed';
        RETURN NEW;
    END $$;
    CREATE TRIGGER stall BEFORE INSERT ON metrics_cpu_outliers_runs FOR EACH ROW EXECUTE FUNCTION stall();
    SQL
my %end = (
    'a killed scan'  => sub { signal('pg_terminate_backend', 'doomed') },
    'a server crash' => sub { query($node, 'CHECKPOINT'); $node->stop('immediate'); $node->start },
);
for my $name (sort keys %end) {
    add_rows();
    my $doomed = in_background($node, 'doomed', $scan);
    ok(await('doomed', 'PgSleep'), "$name: it got midway");
    $end{$name}->();
    $doomed->();
    is(query($node, $scan), 6, "$name: the next run does its work");
    is_complete($node, "$name: each flag is there once");
}

my $copy = start_node('copy');
my $dump = PostgreSQL::Test::Utils::tempdir() . '/dump.sql';
add_rows();
command_ok(['pg_dump', '--no-comments', '-f', $dump, '-d', $node->connstr('postgres')], 'dump');
command_ok(['psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-f', $dump, '-d', $copy->connstr('postgres')], 'restore');
is(query($copy, q{SELECT n_rows, n_added FROM esoc_scan('metrics', 'ts', 'cpu', '{host}')}),
    '6183|6', 'after a restore the scan goes on where it was');
is_complete($copy, 'after a restore each flag is there once');

query($node, <<~'SQL');
    CREATE ROLE visitor;
    CREATE SCHEMA own AUTHORIZATION visitor;
    REVOKE CREATE ON SCHEMA public FROM public;
    SQL
my $as_visitor = 'SET ROLE visitor; ';
my $own_scan   = q{SELECT n_series FROM esoc_scan('metrics', 'ts', 'cpu', '{host}', destination => 'own.flags')};

is(sqlstate_of($node, $as_visitor . $own_scan), '42501', 'a role cannot scan what it cannot read');
query($node, 'GRANT SELECT ON metrics, metrics_cpu_outliers, metrics_cpu_outliers_runs TO visitor');
is(sqlstate_of($node, $as_visitor . $scan), '42501', 'nor write to a destination that it can only read');
is(sqlstate_of($node, $as_visitor . q{SELECT esoc_scan('metrics', 'ts', 'cpu', destination => 'public.x')}),
    '42501', 'nor create one where it cannot create');
query($node, q{ALTER TABLE metrics ENABLE ROW LEVEL SECURITY; CREATE POLICY one ON metrics USING (host = 'host1')});
is(query($node, $as_visitor . $own_scan), 1, 'row security holds');
is(query($node, q{SELECT DISTINCT tableowner FROM pg_tables WHERE schemaname = 'own'}),
    'visitor', 'the tables belong to the caller');

# Operators and functions that shadow the built-in ones would fail if the scan used them.
query($node, <<~'SQL');
    CREATE FUNCTION own.trap(timestamptz, timestamptz) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 = 1';
    CREATE OPERATOR own.>= (FUNCTION = own.trap, LEFTARG = timestamptz, RIGHTARG = timestamptz);
    CREATE FUNCTION own.unnest(esoc_point[]) RETURNS int LANGUAGE sql AS 'SELECT 1 / 0';
    SQL
is(query($node, q{SET search_path = own, pg_catalog; SELECT n_added FROM public.esoc_scan('public.metrics', 'ts', 'cpu', '{host}')}),
    6, 'the search path does not change what a scan runs');
done_testing();
