# The manual's call for each tool, on generated tables in that tool's shape, replayed over their last hour.
use strict;
use warnings;
use Miqptw qw(start_node query shared_folder);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $schemas = shared_folder() . '/cases/schemas';
my $node    = start_node('schemas', 'max_parallel_workers_per_gather = 0', 'jit = off');
my %calls   = map { /esoc_watch\('(\w+)'/ => $_ } slurp_file('docs/tools.md') =~ /^(SELECT \* FROM esoc_watch.*?)\);$/gms;

my $cpu_flags = sub {
    my ($table, $watch, $same_keys, $user) = @_;
    return "SELECT count(*) FROM $table s JOIN ${watch}_flags f ON f.time = s.time AND $same_keys WHERE metric = 'usage_user' AND $user > 60";
};

# For each watch: its file, what it must alert on, and a count of the incident's rows that its flags join.
my @cases = (
    ['telegraf', 'hosts', 'usage_idle of web2, usage_user of web2', $cpu_flags->('cpu', 'hosts', 'f.host = s.host', 'usage_user'), 10],
    ['telegraf', 'tagged', 'usage_idle of tag_id, usage_user of tag_id', $cpu_flags->('by_tag_id.cpu', 'tagged', 'f.tag_id = s.tag_id', 'usage_user'), 10],
    ['telegraf', 'documents', 'usage_idle of web2, usage_user of web2',
        $cpu_flags->('as_jsonb.cpu', 'documents', q{host = tags->>'host'}, q{(fields->'usage_user')::float8}), 10],
    ['zabbix', 'floats', 'value of itemid 10003', 'SELECT count(*) FROM history JOIN floats_flags USING (itemid, clock) WHERE value > 55', 10],
    ['zabbix', 'integers', q{}, 'SELECT count(*) FROM history_uint JOIN integers_flags USING (itemid, clock)', 0],
    ['home_assistant', 'sensors', 'state of metadata_id 18',
        'SELECT count(*) - count(flagged_value) FROM states LEFT JOIN sensors_flags USING (metadata_id, last_updated_ts) WHERE metadata_id = 18 AND esoc_number(state) > -12', 0],
    ['pg_stat_statements', 'queries', 'ms_a_call of queryid 7', 
        q{SELECT bool_and(queryid = 7 AND taken_at > (TABLE loaded) - interval '31 min') FROM statement_snapshots JOIN queries_flags USING (queryid, taken_at)}, 't'],
    ['orders', 'shop', 'orders of DE, revenue of DE',
        q{SELECT count(*) >= 6 FROM shop_flags WHERE country = 'DE' AND metric = 'orders' AND flagged_value = 0 AND created_at > (TABLE loaded) - interval '1 hour'}, 't'],
);

my $loaded = q{};
for my $case (@cases) {
    my ($file, $watch, $wanted, $joined, $n_joined) = @{$case};

    query($node, 'BEGIN; DROP TABLE IF EXISTS loaded; CREATE TABLE loaded AS SELECT now(); ' . slurp_file("$schemas/$file.sql") . 'COMMIT')
        if $loaded ne $file;
    $loaded = $file;

    my $run_at = sub { return "$calls{$watch}, until => (TABLE loaded) - interval '$_[0] min');\n" };
    for my $zone ('UTC', 'America/New_York', 'Europe/Berlin') {
        my $start = "SET timezone = '$zone'; DROP TABLE IF EXISTS " . join(', ', map {"${watch}_$_"} qw(flags events alerts series runs)) . ';';
        my (undef, undef, $warnings) = $node->psql('postgres', $start . $run_at->(65));

        if ($zone eq 'UTC') {
            my ($indexes) = $warnings =~ /HINT:  Run "(CREATE INDEX.*)"\./;
            is(defined $indexes, $file eq 'telegraf', "$watch: only Telegraf's tables lack an index");
            query($node, $indexes) if $indexes;
        }
        query($node, "SET timezone = '$zone';" . join q{}, map { $run_at->(60 - 5 * $_) } 0 .. 12);
        is(query($node, <<~"SQL"), $wanted, "$watch in $zone: one alert for each metric of the incident");
            SELECT string_agg(substring(message FROM '^\\S+ of (?:tag_id|\\w+(?: \\d+)?)'), ', ' ORDER BY message)
            FROM ${watch}_alerts WHERE status <> 'resolved'
            SQL
        is(query($node, $joined), $n_joined, "$watch in $zone: its flags join back");
    }

    # 13 buckets are open, and three more are counted for new series.
    my $allowed = $watch eq 'shop' ? q{(SELECT 17 * count(*) / 12 FROM orders WHERE (TABLE loaded) - created_at BETWEEN '1 hour' AND '2 hours')}
        : "100 * (SELECT count(*) / count(DISTINCT metric) FROM ${watch}_series)";
    my ($read, $most) = split /\|/, query($node, <<~"SQL");
        SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY rows_read), $allowed FROM ${watch}_runs
        SQL
    cmp_ok($read, '<=', $most, "$watch: the median run, which learns nothing, reads $read rows");
}
done_testing();
