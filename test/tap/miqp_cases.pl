# Known optima of generic problems, through SQL.
use strict;
use warnings;
use File::Basename;
use Miqptw qw(start_node query shared_folder);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $shared = shared_folder();
my $node   = start_node('cases');

for my $file (glob "$shared/cases/miqp/*.json") {
    my $problem = slurp_file($file);
    my ($error, $stats) = split /\|/, query($node, <<~"SQL");
        SELECT abs(s.objective / p.objective - 1), stats
        FROM jsonb_to_record(\$json\$$problem\$json\$) AS p (q jsonb, c float8[], lambda float8[], objective float8),
             miqp_solve(q, c, lambda) s
        SQL

    cmp_ok($error, '<', 1e-8, basename($file));
    note basename($file), " $stats";
}
done_testing();
