# What the TAP tests have in common.
package Miqptw;

use strict;
use warnings;
use Exporter 'import';
use IPC::Run;
use PostgreSQL::Test::Cluster;
use Test::More;

our @EXPORT_OK = qw(start_node query sqlstate_of shared_folder in_background cancel_delay add_metrics add_band);

# A running server with the extension; further arguments are lines of its configuration.
sub start_node {
    my ($name, @settings) = @_;
    my $node = PostgreSQL::Test::Cluster->new($name);

    $node->init(extra => ['--encoding=UTF8', '--no-locale']);
    $node->append_conf('postgresql.conf',
        join("\n", "timezone = 'UTC'", 'log_statement = none', @settings));
    $node->start;
    query($node, 'CREATE EXTENSION miqptw');
    return $node;
}

sub query {
    my ($node, $sql) = @_;
    return $node->safe_psql('postgres', $sql);
}

# The SQLSTATE of the first error, or 00000.
sub sqlstate_of {
    my ($node, $sql) = @_;
    my (undef, undef, $errors) = $node->psql('postgres', "\\set VERBOSITY verbose\n$sql");
    return $errors =~ /ERROR:  (\w{5}):/ ? $1 : '00000';
}

# The folder of shared data. Without it the whole test is skipped.
sub shared_folder {
    my $folder = $ENV{MIQPTW_SHARED} // q{};
    plan skip_all => 'the shared folder is absent' if !-r "$folder/cases/esoc.csv";
    return $folder;
}

# Starts psql under an application name, and returns a function that waits for all that it printed.
sub in_background {
    my ($node, $name, $sql) = @_;
    my $output = q{};
    my $server = $node->connstr('postgres') . " application_name=$name";
    my $run    = IPC::Run::start(['psql', '-XAtq', '-v', 'VERBOSITY=verbose', '-d', $server, '-c', $sql],
        '>', \$output, '2>&1');

    return sub { $run->finish; chomp $output; return $output };
}

# Runs a statement under a timeout. Returns its SQLSTATE, and by how many milliseconds it overran.
sub cancel_delay {
    my ($node, $timeout, $sql) = @_;
    my (undef, $output) = $node->psql(
        'postgres', <<~"SQL", on_error_stop => 0);
        SET statement_timeout = $timeout;
        SELECT clock_timestamp() AS started \\gset
        $sql;
        SELECT :'SQLSTATE', round(1000 * extract(epoch FROM clock_timestamp() - :'started')) - $timeout;
        SQL
    return split /\|/, (split /\n/, $output)[-1];
}

# Fills a table (host, ts, cpu) with a reading a minute from 2024 on. Each host has a spike every
# 997 minutes, a period that no season takes for its own.
sub add_metrics {
    my ($node, $table, $hosts, $first, $last) = @_;
    return query($node, <<~"SQL");
        INSERT INTO $table
        SELECT 'host' || h, timestamptz '2024-01-01' + i * interval '1 min',
               hashint4(1000003 * h + i) / 2147483648.0 + 30 * ((i + h) % 997 = 500)::int
        FROM generate_series($first, $last) i, generate_series(1, $hosts) h
        SQL
}

# Replaces the table band (q, c, lambda) with a banded problem in which few variables are clear.
sub add_band {
    my ($node, $n, $width) = @_;
    return query($node, <<~"SQL");
        DROP TABLE IF EXISTS band;
        CREATE TABLE band AS
        SELECT jsonb_build_object('bands', jsonb_agg(band ORDER BY k)) AS q, '{4}'::float8[] AS lambda,
               ARRAY(SELECT hashint4(-i) / 214748364.8::float8 FROM generate_series(1, $n) i) AS c
        FROM generate_series(0, $width) k,
             LATERAL (SELECT array_agg(CASE k WHEN 0 THEN 5 ELSE round(hashint4(100 * i + k) % 8 / sqrt($width + 0.0) / 3, 2) END
                                       ORDER BY i) AS band FROM generate_series(1, $n - k) i) b
        SQL
}

1;
