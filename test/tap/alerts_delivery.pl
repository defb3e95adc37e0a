# The manual's ways to a person, as they are printed there. Everything listens on loopback only.
use strict;
use warnings;
use HTTP::Tiny;
use IO::Select;
use IO::Socket::INET;
use IPC::Run;
use JSON::PP;
use Miqptw qw(start_node query);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils qw(slurp_file append_to_file);
use Test::More;

delete @ENV{grep {/_proxy$/i} keys %ENV};
my $folder = PostgreSQL::Test::Utils::tempdir();
my $node   = start_node('delivery', "shared_preload_libraries = 'pg_cron'", "cron.database_name = 'postgres'",
    'cron.use_background_workers = on');
my ($post, $consumer) = map {s/your_database/postgres/r} slurp_file('docs/alerts.md') =~ /^```sh\n(.*?)^```/gms;
my $host = qq{we"b\\ \$(touch $folder/ran) <b>%s\n2};
local @ENV{qw(PGHOST PGPORT HOME PATH)} = ($node->host, $node->port, $folder, "$folder:$ENV{PATH}");

my $receiver = IO::Socket::INET->new(LocalAddr => '127.0.0.1', Listen => 5) or BAIL_OUT("listen: $!");
my $address  = '127.0.0.1:' . PostgreSQL::Test::Cluster::get_free_port();
append_to_file("$folder/alertmanager.yml", <<~"YAML");
    route: {receiver: test, group_wait: 0s, group_interval: 1s}
    receivers: [{name: test, webhook_configs: [{url: 'http://127.0.0.1:@{[$receiver->sockport]}/'}]}]
    YAML
my $alertmanager = IPC::Run::start(
    [   $ENV{MIQPTW_ALERTMANAGER}, "--config.file=$folder/alertmanager.yml", "--storage.path=$folder/data",
        "--web.listen-address=$address", '--cluster.listen-address='
    ],
    '>', "$folder/alertmanager.log", '2>&1');
END { local $? = $?; $alertmanager->kill_kill if $alertmanager }
for (1 .. 60) {
    last if HTTP::Tiny->new->get("http://$address/-/ready")->{success};
    sleep 1;
}
$post =~ s/^(\* ){5}//;
$post =~ s/localhost:9093/$address/ or BAIL_OUT('the manual has another address');
$post =~ s/_alerts'/_alerts', '8 seconds'/;

my @received;

# Posts as cron would, but each second, until the receiver has that many alerts or the time is up.
sub post_until {
    my ($count, $seconds) = @_;
    for (1 .. $seconds) {
        last if @received >= $count;
        IPC::Run::run(['sh', '-c', $post]) or die 'the post failed: ' . slurp_file("$folder/alertmanager.log");
        next if !IO::Select->new($receiver)->can_read(1);

        my $client = $receiver->accept;
        my ($length) = do { local $/ = "\r\n\r\n"; readline $client } =~ /^Content-Length: (\d+)/mi;
        read $client, (my $body), $length;
        print {$client} "HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";
        close $client;
        push @received, @{decode_json($body)->{alerts}};
    }
    return join ', ', map {"$_->{status} $_->{labels}{episode}"} @received;
}

# The runs are hours behind, so that the test can let time pass.
my $scan = q{SELECT esoc_scan('metrics', 'ts', 'cpu', '{host}', until => now() - (TABLE behind))};
query($node, <<~"SQL");
    CREATE EXTENSION pg_cron;
    CREATE TABLE behind AS SELECT interval '200 min';
    CREATE TABLE metrics AS SELECT \$key\$$host\$key\$ AS host, now() + i * interval '1 min' AS ts, hashint4(i) / 2147483648.0 AS cpu
    FROM generate_series(-2200, 0) i WHERE i <> -200;
    $scan;
    INSERT INTO metrics SELECT host, now() - interval '200 min', 40 FROM metrics LIMIT 1;
    SELECT cron.schedule('cpu', '* * * * *', \$\$$scan\$\$);
    SQL
ok($node->poll_query_until('postgres', 'SELECT count(*) = 1 FROM metrics_cpu_outliers_alerts'), 'pg_cron raises an alert');
is(post_until(1, 60),          'firing 1', 'it arrives');
is($received[0]{labels}{host}, $host,      'with its key as it is');
like($received[0]{annotations}{summary}, qr/ (is|was) 40, where .* was expected: its largest rise in 33 hours$/, 'and its sentence');
is(post_until(2, 3), 'firing 1', 'posting it again tells nobody');
query($node, "SELECT cron.unschedule('cpu'); UPDATE behind SET interval = '170 min'; $scan");
is(post_until(2, 60), 'firing 1, resolved 1', 'it arrives as resolved');
is(post_until(3, 3),  'firing 1, resolved 1', 'once');

query($node, <<~"SQL");
    INSERT INTO metrics SELECT host, now() - interval '140 min', 50 FROM metrics LIMIT 1;
    UPDATE behind SET interval = '80 min';
    $scan
    SQL
is(post_until(4, 60), 'firing 1, resolved 1, firing 3, resolved 3', 'so does an episode between two posts');
is(post_until(5, 3),  'firing 1, resolved 1, firing 3, resolved 3', 'and nothing more');

append_to_file("$folder/mail", "#!/bin/sh\n[ ! -e $folder/broken ] && cat >>$folder/inbox\n");
chmod 0755, "$folder/mail";
append_to_file("$folder/broken", q{});
IPC::Run::run(['sh', '-c', $consumer]);
unlink "$folder/broken";
IPC::Run::run(['sh', '-c', $consumer]) for 1 .. 2;
is(slurp_file("$folder/inbox"),
    query($node, q{SELECT format('Alert %s: %s', alert_id, message) FROM metrics_cpu_outliers_alerts ORDER BY alert_id}) . "\n",
    'the plain consumer mails each alert once, also after a failure');
ok(!-e "$folder/ran", 'no key was run as a command');
done_testing();
