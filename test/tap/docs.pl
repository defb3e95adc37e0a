# The SQL examples of each page run in order, on an empty database.
use strict;
use warnings;
use Miqptw qw(start_node query);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $node = start_node(
    'docs',
    # Far from UTC, where a join that mixes types of time goes wrong.
    "timezone = 'America/New_York'",
    "shared_preload_libraries = 'pg_cron'",
    "cron.database_name = 'postgres'",
    'cron.use_background_workers = on'
);

# The calls in tools.md have a test of their own, with the tools' tables.
for my $page ('README.md', grep { !/tools/ } glob 'docs/*.md') {
    query($node, 'DROP EXTENSION IF EXISTS pg_cron; DROP SCHEMA public CASCADE; CREATE SCHEMA public');
    query($node, 'CREATE EXTENSION miqptw') if $page ne 'README.md';

    # A text block straight after an example is what psql prints for it.
    my @blocks = slurp_file($page) =~ /^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```)?/gms;
    while (my ($sql, $printed) = splice @blocks, 0, 2) {
        my $name = "$page: " . (split /\n/, $sql)[0];

        # Grafana fills these in.
        $sql =~ s/\$__timeFilter\((.*?)\)/$1 > now() - interval '1 day'/g;
        my (undef, $output, $errors) =
            $node->psql('postgres', "\\pset format aligned\n\\pset tuples_only off\n\\pset footer off\n$sql");
        unlike($errors, qr/ERROR/, $name);
        is(trimmed($output), trimmed($printed), "$name prints what it says") if defined $printed;
    }
}

sub trimmed {
    my ($text) = @_;
    return $text =~ s/ +$//gmr =~ s/\A\s+|\s+\z//gr;
}
done_testing();
