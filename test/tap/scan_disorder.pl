# Late, repeated and backfilled rows, dead series, and killed and concurrent runs lose and double nothing.
use strict;
use warnings;
use Miqptw qw(start_node query in_background);
use Test::More;

my $node = start_node('disorder');
my $seed = $ENV{SEED} // 1;
srand $seed;

# Large enough that a run does not simply search the whole history. Each host has a spike every 397 minutes.
query($node, <<~'SQL');
    CREATE TABLE metrics (host int, ts timestamptz, cpu float8);
    CREATE INDEX ON metrics (ts);
    CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
    CREATE PROCEDURE feed(h int, first int, last int) LANGUAGE sql AS $$
        INSERT INTO metrics
        SELECT h, minute(i), (hashint4(1000003 * h + i) / 2e9 + hashint4(-1000003 * h - i) / 2e9) + 30 * ((i + 37 * h) % 397 = 0)::int
        FROM generate_series(first, last) i
    $$;
    CREATE TABLE announced (host int, ts timestamptz, what text);
    CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        INSERT INTO announced SELECT NEW.host, coalesce(r ->> 'ts', r ->> 'started')::timestamptz, coalesce(r ->> 'kind', 'flag')
        FROM to_jsonb(NEW) r;
        PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(5) WHERE current_setting('application_name') = 'doomed';
        RETURN NEW;
    END $$;
    SQL

my $now       = 5000;
my %delivered = map { $_ => $now } 1 .. 24;
my %dies_at   = (1 => 5600, 2 => 7000);
my %lateness  = (3 => 100,  4 => 400);
my $scan      = sub {"SELECT n_added FROM esoc_scan('metrics', 'ts', 'cpu', '{host}', until => minute($now))"};

$delivered{$_} -= $lateness{$_} for keys %lateness;
query($node, join(q{}, map {"CALL feed($_, 1, $delivered{$_});"} keys %delivered) . $scan->());
query($node, "CREATE TRIGGER announce AFTER INSERT ON $_ FOR EACH ROW EXECUTE FUNCTION announce()")
    for qw(metrics_cpu_outliers metrics_cpu_outliers_events);

my %cut_off_until;
for my $round (1 .. 60) {
    my $sql = q{};
    $now += 5 + int rand 100;
    $delivered{ 100 + $round } = 0 if $round % 20 == 10;
    $sql .= 'CREATE INDEX ON metrics (host, ts);' if $round == 30;
    for my $host (sort { $a <=> $b } keys %delivered) {
        $cut_off_until{$host} = $round + 1 + int rand 8 if rand() < 0.03 && $round < 50;
        my $end = $now - ($lateness{$host} // 0);
        $end = $dies_at{$host} if $end > ($dies_at{$host} // $end);
        next if $round < ($cut_off_until{$host} // 0) || $end <= $delivered{$host};
        $sql .= "CALL feed($host, @{[ $delivered{$host} + 1 - (rand() < 0.1 ? 3 : 0) ]}, $end);";
        $delivered{$host} = $end;
    }
    $sql .= 'DELETE FROM metrics_cpu_outliers_series WHERE host % 7 = 5;' if $round % 25 == 0;
    query($node, $sql);
    my @runs = map { in_background($node, $_, $scan->()) } (rand() < 0.3 ? 'doomed' : ()), 'first', (rand() < 0.3 ? 'second' : ());
    $_->() for @runs;
}

my $spikes = 'SELECT DISTINCT host, ts FROM metrics WHERE cpu > 10 ORDER BY 1, 2';
is(query($node, 'SELECT host, ts FROM metrics_cpu_outliers ORDER BY 1, 2'), query($node, $spikes), "seed $seed: each spike has one flag");
is(query($node, q{SELECT host, started FROM metrics_cpu_outliers_events WHERE kind <> 'silence' ORDER BY 1, 2}),
    query($node, $spikes), 'and one event');
is(query($node, 'SELECT count(*) > 100, count(*) - count(DISTINCT a) FROM announced a'), 't|0', 'nothing was added twice');
is(query($node, q{SELECT array_agg(host ORDER BY host) FROM metrics_cpu_outliers_events WHERE kind = 'silence' AND ended IS NULL}),
    '{1,2}', 'the dead series, and only they, are silent');
done_testing();
