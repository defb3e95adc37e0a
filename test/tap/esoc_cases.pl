# Known optima on real series, through SQL, without and with a slope.
use strict;
use warnings;
use Miqptw qw(start_node query shared_folder);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $shared = shared_folder();
my $node   = start_node('cases');

for my $file (qw(esoc.csv holt.csv)) {
    my ($header, @cases) = split /\r?\n/, slurp_file("$shared/cases/$file");

    for my $line (@cases) {
        my %case = (first_row => 1, beta => 0, mu2 => 0);
        @case{ split /,/, $header } = split /,/, $line;
        my @lines   = split /\r?\n/, slurp_file("$shared/data/nab/$case{series}");
        my $values  = join q{,}, map { (split /,/)[1] } splice @lines, $case{first_row}, $case{rows};
        my $options = join q{,}, map { "\"$_\": $case{$_}" }
            grep { length $case{$_} } qw(beta lambda mu1 mu2 mu_slope shift_penalty);
        my $objective = query($node, <<~"SQL");
            SELECT (esoc_fit(y, '{$options}' ORDER BY i)).objective
            FROM unnest('{$values}'::float8[]) WITH ORDINALITY s (y, i)
            SQL

        cmp_ok(abs($objective / $case{objective} - 1), '<', 1e-8, "$file: $case{series}");
    }
}
done_testing();
