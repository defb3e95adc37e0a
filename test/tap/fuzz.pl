# A short, seeded run of the fuzz targets that need a server.
use strict;
use warnings;
use Miqptw qw(start_node query);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my $node = start_node('fuzz', 'jit = off');

query($node, slurp_file('test/fuzz/arguments.sql'));
for my $target (qw(matrices options keys)) {
    my ($cases, $refused) = split /\|/, query($node, "CALL fuzz('$target', 0, 2000, 600)");

    is($cases, 2000, "$target: every case is solved or refused");
    ok($refused > 200 && $refused < 1800, "$target: both happen");
}
done_testing();
