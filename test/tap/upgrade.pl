# Each release in test/releases upgrades to the catalog of a fresh install, and keeps what it stored.
use strict;
use warnings;
use Digest::SHA qw(sha256_hex);
use File::Basename;
use File::Copy;
use Miqptw qw(start_node query sqlstate_of);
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
my $target  = start_node('target');

sub install {
    my ($version) = @_;
    return query($old, "DROP SCHEMA public CASCADE; CREATE SCHEMA public; CREATE EXTENSION miqptw VERSION '$version'");
}

# A made-up version shows that the comparison notices a difference, and that an upgrade removes it.
copy("$scripts/miqptw--$current.sql", "$scripts/miqptw--trial.sql") or BAIL_OUT("copy: $!");
append_to_file("$scripts/miqptw--trial.sql",           'ALTER FUNCTION esoc_sparkline STABLE;');
append_to_file("$scripts/miqptw--trial--$current.sql", 'ALTER FUNCTION esoc_sparkline IMMUTABLE;');
install('trial');
isnt(query($old, $catalog), $wanted, 'a changed function shows');
is(query($old, "ALTER EXTENSION miqptw UPDATE; $catalog"), $wanted, 'and an upgrade script mends it');

# The checks change the database, so they are rolled back.
sub still_works {
    my ($node, $release, $when) = @_;
    my @results = split /\n/, query($node, 'BEGIN; ' . slurp_file("$release/check.sql") . 'ROLLBACK');

    cmp_ok(scalar @results, '>=', scalar(() = slurp_file("$release/check.sql") =~ /^SELECT/gm), "all checks ran $when");
    return is(join("\n", grep { !/\|t$/ } @results), q{}, "what was stored works $when");
}

sub restore {
    my ($node, $release) = @_;
    return query($node, slurp_file("$release/stored.sql") . slurp_file("$release/rows.sql"));
}

# Moves the database to a third server as a user would, where it gets the current version.
sub works_from_dump {
    my ($release, $when) = @_;
    my $dump = PostgreSQL::Test::Utils::tempdir() . '/dump';

    system_or_bail('pg_dump', '--no-sync', '-Fc', '-f', $dump, '-d', $old->connstr('postgres'));
    query($target, 'DROP SCHEMA public CASCADE; CREATE SCHEMA public');
    system_or_bail('pg_restore', '--exit-on-error', '--clean', '--if-exists', '-d', $target->connstr('postgres'), $dump);
    is(query($target, $catalog), $wanted, "a dump taken $when restores to a fresh catalog");
    return still_works($target, $release, "from a dump taken $when");
}

my $array_members = q{SELECT count(*) FROM pg_depend WHERE deptype = 'e' AND objid = 'public.esoc_point[]'::regtype};
my $forgets       = query($fresh, 'SHOW server_version_num') < 170_000;
my @releases      = grep {-d} glob 'test/releases/*';
my $previous;

for my $release (grep { basename($_) ne $current } @releases) {
    my $version = basename($release);

    copy("$release/install.sql", "$scripts/miqptw--$version.sql") or BAIL_OUT("copy: $!");
    if (defined $previous) {
        is(sha256_hex(slurp_file("$scripts/miqptw--$previous--$version.sql")) . "\n",
            slurp_file("$release/upgrade.sha256"), "the upgrade from $previous to $version is the released one");
        install($previous);
        my $upgraded = query($old, "ALTER EXTENSION miqptw UPDATE TO '$version'; $catalog");
        install($version);
        is($upgraded, query($old, $catalog), "and gives the catalog of $version");
    }
    $previous = $version;

    install($version);
    restore($old, $release);
    still_works($old, $release, "on the catalog of $version");
    works_from_dump($release, "on the catalog of $version");
    is(query($old, "ALTER EXTENSION miqptw UPDATE; $catalog"), $wanted, "$version upgrades to a fresh catalog");
    still_works($old, $release, "after the upgrade from $version");
    works_from_dump($release, "after the upgrade from $version");

    install($version);
    query($old, 'ALTER EXTENSION miqptw DROP TYPE esoc_point[]') if $forgets;
    query($old, slurp_file('test/releases/decoys.sql'));
    is(query($old, "ALTER EXTENSION miqptw UPDATE; SET search_path = ''; $array_members"),
        1, 'the upgrade calls no decoy, and mends what pg_upgrade lost');
}

# The latest release is frozen too, until the version is raised.
if (-d "test/releases/$current") {
    is(slurp_file("$scripts/miqptw--$current.sql"), slurp_file("test/releases/$current/install.sql"), "$current installs as it was released");
    is(sha256_hex(slurp_file("$scripts/miqptw--$previous--$current.sql")) . "\n",
        slurp_file("test/releases/$current/upgrade.sha256"), 'and upgrades so');
}
for my $release (@releases) {
    install($current);
    restore($old, $release);
    still_works($old, $release, 'from a dump of ' . basename($release));
}

query($old, 'DROP SCHEMA public CASCADE; CREATE SCHEMA public');
query($old, slurp_file('test/releases/decoys.sql'));
is(sqlstate_of($old, q{SELECT format('%s', 'x'::text)}), 'P0001', 'a decoy catches an unqualified call');
is(sqlstate_of($old, 'CREATE EXTENSION miqptw'),         '00000', 'and the install script makes none');

install($current);
$old->stop;
my $next = PostgreSQL::Test::Cluster->new('next');
$next->init(extra => ['--encoding=UTF8', '--no-locale']);
system_or_bail(
    'pg_upgrade', '--no-sync', '-b', $_, '-B', $_, '-d', $old->data_dir, '-D', $next->data_dir,
    '-p', $old->port, '-P', $next->port, '-s', $next->host
) for query($fresh, q{SELECT setting FROM pg_config WHERE name = 'BINDIR'});
$next->start;
is(query($next, $array_members), $forgets ? 0 : 1, 'pg_upgrade forgets the array types, before 17');
is(query($next, "SELECT miqptw_repair() > 0; SELECT miqptw_repair(); $catalog"),
    ($forgets ? 't' : 'f') . "\n0\n$wanted", 'and miqptw_repair() brings them back');

like(slurp_file($_), qr/\Q$current\E/, "$_ has the current version") for qw(META.json CITATION.cff debian/changelog);

query($fresh, q{DROP EXTENSION miqptw; CREATE SCHEMA "My Tools"; CREATE EXTENSION miqptw SCHEMA "My Tools"});
is(query($fresh, <<~'SQL'), "1\n1", 'it works in a schema that is off the search path');
    CREATE TABLE m AS SELECT date '2024-01-01' + i AS day, i % 3 + 50 * (i = 20)::int AS y FROM generate_series(1, 50) i;
    SELECT cardinality("My Tools".esoc_flags(day, y)) FROM m;
    SELECT n_added FROM "My Tools".esoc_scan('m', 'day', 'y');
    SQL
done_testing();
