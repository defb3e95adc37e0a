# Each release in test/releases upgrades to the catalog of a fresh install, and keeps what it stored.
use strict;
use warnings;
use File::Basename;
use File::Copy;
use Miqptw qw(start_node query);
use PostgreSQL::Test::Utils qw(slurp_file append_to_file system_or_bail);
use Test::More;

my $catalog = slurp_file('test/releases/catalog.sql');
my $fresh   = start_node('fresh');
my $current = query($fresh, q{SELECT extversion FROM pg_extension WHERE extname = 'miqptw'});
my $wanted  = query($fresh, $catalog);

# A second server, on a copy of the installed files to which old versions can be added.
my $stage = PostgreSQL::Test::Utils::tempdir() . '/stage';
system_or_bail('cp', '-r', query($fresh, 'SHOW extension_destdir'), $stage);
my $scripts = $stage . query($fresh, q{SELECT setting FROM pg_config WHERE name = 'SHAREDIR'}) . '/extension';
my $old     = start_node('old', "extension_destdir = '$stage'");

sub install {
    my ($version) = @_;
    return query($old, "DROP SCHEMA public CASCADE; CREATE SCHEMA public; CREATE EXTENSION miqptw VERSION '$version'");
}

# A made-up version shows that the comparison notices a difference, and that an upgrade removes it.
copy("$scripts/miqptw--$current.sql", "$scripts/miqptw--trial.sql") or BAIL_OUT("copy: $!");
append_to_file("$scripts/miqptw--trial.sql",           'ALTER FUNCTION esoc_svg STABLE;');
append_to_file("$scripts/miqptw--trial--$current.sql", 'ALTER FUNCTION esoc_svg IMMUTABLE;');
install('trial');
isnt(query($old, $catalog), $wanted, 'a changed function shows');
is(query($old, "ALTER EXTENSION miqptw UPDATE; $catalog"), $wanted, 'and an upgrade script mends it');

for my $release (grep {-d} glob 'test/releases/*') {
    my $version = basename($release);

    copy("$release/install.sql", "$scripts/miqptw--$version.sql") or BAIL_OUT("copy: $!");
    install($version);
    query($old, slurp_file("$release/stored.sql"));
    is(query($old, "ALTER EXTENSION miqptw UPDATE; $catalog"), $wanted, "$version upgrades to a fresh catalog");
    is(query($old, slurp_file("$release/check.sql")), 't', "what $version stored still works");
}

like(slurp_file($_), qr/\Q$current\E/, "$_ has the current version") for qw(META.json CITATION.cff debian/changelog);

query($fresh, q{DROP EXTENSION miqptw; CREATE SCHEMA "My Tools"; CREATE EXTENSION miqptw SCHEMA "My Tools"});
is(query($fresh, <<~'SQL'), "1\n1", 'it works in a schema that is off the search path');
    CREATE TABLE m AS SELECT date '2024-01-01' + i AS day, i % 3 + 50 * (i = 20)::int AS y FROM generate_series(1, 50) i;
    SELECT cardinality("My Tools".esoc_flags(day, y)) FROM m;
    SELECT n_added FROM "My Tools".esoc_scan('m', 'day', 'y');
    SQL
done_testing();
