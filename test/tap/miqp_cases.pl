# Known optima of generic problems, through SQL.
use strict;
use warnings;
use File::Basename;
use IO::Uncompress::Gunzip qw(gunzip);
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

# Where the optimum is not stored, bounds on it are.
for my $file (glob "$shared/cases/miqp-hard/*.json.gz") {
    gunzip($file, \my $problem) or die "cannot unzip $file";
    my $name = basename($file);
    my $from = <<~"SQL";
        FROM jsonb_to_record(\$json\$$problem\$json\$)
             AS p (q jsonb, c float8[], lambda float8[], objective float8, lower_bound float8, upper_bound float8)
        SQL
    my ($error, $optimal, $stats) = split /\|/, query($node, <<~"SQL");
        SELECT greatest(coalesce(p.objective, lower_bound) - s.objective, s.objective - upper_bound) / abs(upper_bound),
               stats -> 'optimal', stats
        $from, miqp_solve(q, c, lambda) s
        SQL

    cmp_ok($error, '<', 1e-8, $name);
    is($optimal, 'true', "$name is proven");
    note "$name $stats";
    is(query($node, <<~"SQL"), 't', "$name has valid bounds under any budget");
        SELECT bool_and((stats ->> 'lower_bound')::float8 <= upper_bound + 1e-6 AND s.objective >= lower_bound - 1e-6)
        $from, unnest('{1e3,1e5,1e6,1e7}'::numeric[]) work,
              miqp_solve(q, c, lambda, jsonb_build_object('on_limit', 'best', 'max_work', work)) s
        SQL
}

for my $file (glob "$shared/cases/miqp-dense/*.json.gz") {
    gunzip($file, \my $problem) or die "cannot unzip $file";
    my $name = basename($file);
    my $from = "FROM jsonb_to_record(\$json\$$problem\$json\$) AS p (q jsonb, c float8[], lambda float8[], objective float8)";

    if ($problem =~ /"objective": null/) {
        is(query($node, <<~"SQL"), 't', "the gap of $name falls as the work rises");
            SELECT bool_and(gap < earlier / 2) FROM (
                SELECT gap, lag(gap) OVER (ORDER BY work) AS earlier
                $from, unnest('{1e5,4e7,4e8}'::numeric[]) work,
                     miqp_solve(q, c, lambda, jsonb_build_object('on_limit', 'best', 'max_work', work)) s,
                     LATERAL (SELECT s.objective - (stats ->> 'lower_bound')::float8 AS gap) g) gaps
            SQL
        next;
    }
    is(query($node, "SELECT stats -> 'optimal', abs(s.objective / p.objective - 1) < 1e-8 $from, miqp_solve(q, c, lambda) s"),
        'true|t', "$name is proven");
}
done_testing();
