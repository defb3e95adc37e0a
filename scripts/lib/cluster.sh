# shellcheck shell=bash
# A throwaway cluster that loads this checkout's build from a staging folder. It listens only on a
# socket in its own folder, and nothing is installed into the system's PostgreSQL.

source scripts/lib/packages.sh

# The server refuses to run as root.
as_server_user() {
    if [ "$(id -u)" = 0 ]; then
        (cd "$scratch" && runuser -u postgres -- env PATH="$PATH" "$@")
    else
        (cd "$scratch" && "$@")
    fi
}

remove_scratch() {
    local pid_file
    while read -r pid_file; do
        as_server_user pg_ctl stop -s -m immediate -D "${pid_file%/*}" || true
    done < <(find "$scratch" -name postmaster.pid)
    rm -rf "$scratch"
}

# Sets scratch, a folder that is removed on exit, and builds the extension into it.
stage_extension() {
    need_postgres
    umask 022
    # Not TMPDIR: a socket's path is short, and the server's user must be able to get there.
    scratch=$(mktemp -d /tmp/miqptw.XXXXXX)
    trap remove_scratch EXIT
    [ "$(id -u)" != 0 ] || chown postgres "$scratch"
    make -s -j"$(nproc)" install DESTDIR="$scratch/stage" >&2
    echo "extension_destdir = '$scratch/stage'" >"$scratch/staged.conf"
    # The caller's settings are for their own server.
    local setting
    for setting in "${!PG@}"; do
        [ "$setting" = PG_CONFIG ] || unset "$setting"
    done
}

# Starts the cluster, with any arguments as further lines of its configuration, and points psql at it.
# If server_program is set, it runs in place of postgres.
start_cluster() {
    as_server_user initdb -D data -U postgres -A trust -E UTF8 --no-locale --no-sync >/dev/null
    printf '%s\n' "include '$scratch/staged.conf'" "listen_addresses = ''" "port = 5432" \
        "unix_socket_directories = '$scratch'" "fsync = off" "timezone = 'UTC'" "$@" \
        >>"$scratch/data/postgresql.conf"
    as_server_user pg_ctl start -s -D data -l server.log ${server_program:+-t 300 -p "$server_program"}
    export PGHOST=$scratch PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
    sql -c 'CREATE EXTENSION miqptw'
}

sql() {
    psql -X -q -v ON_ERROR_STOP=1 -P pager=off "$@"
}

# Exits with the script's usage line unless each name after the first is a function PREFIX_name.
need_known() {
    local prefix=$1 name
    for name in "${@:2}"; do
        declare -F "${prefix}_$name" >/dev/null || exit_with_usage
    done
}
