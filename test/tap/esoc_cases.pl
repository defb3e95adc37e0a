# Known optima on real series, through SQL.
use strict;
use warnings;
use Miqptw qw(start_node query shared_folder);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $shared = shared_folder();
my $node   = start_node('cases');
my (undef, @cases) = split /\r?\n/, slurp_file("$shared/cases/esoc.csv");

for my $case (@cases) {
    my ($series, $first, $rows, $beta, $lambda, $mu1, $mu2, $penalty, $optimum) = split /,/, $case;
    my @lines   = (split /\r?\n/, slurp_file("$shared/data/nab/$series"))[$first .. $first + $rows - 1];
    my $values  = join q{,}, map { (split /,/)[1] } @lines;
    my $options = sprintf '{"beta": %s, "lambda": %s, "mu1": %s, "mu2": %s, "shift_penalty": %s}',
        $beta, $lambda, $mu1, $mu2, $penalty || 'null';
    my $objective = query($node, <<~"SQL");
        SELECT (esoc_fit(y, '$options' ORDER BY i)).objective
        FROM unnest('{$values}'::float8[]) WITH ORDINALITY s (y, i)
        SQL

    cmp_ok(abs($objective / $optimum - 1), '<', 1e-8, $series);
}
done_testing();
