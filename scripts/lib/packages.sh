# shellcheck shell=bash
# Installs the Debian or Ubuntu packages that are missing, and finds PostgreSQL.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

exit_with_usage() {
    sed -n '/^# usage/,/^[^#]/s/^# //p' "${project:-.}/scripts/${0##*/}" >&2
    exit 2
}

refresh_package_lists() {
    [ -z "${package_lists_fresh:-}" ] || return 0
    # One broken third-party source should not stop us; a failed install still does.
    as_root apt-get update -qq >&2 || true
    package_lists_fresh=yes
}

need_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "Not a Debian system: assuming the equivalents of $* are installed." >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    refresh_package_lists
    # needrestart would restart an existing server whose libraries were replaced.
    as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
        apt-get install -qq -y --no-install-recommends --no-upgrade "${missing[@]}" >/dev/null
}

# Puts a package's files into a folder, without installing it. The download is kept in build.
unpack_package() {
    if ! compgen -G "build/$1_*.deb" >/dev/null; then
        refresh_package_lists
        mkdir -p build && (cd build && apt-get download -qq "$1" >&2) || return
    fi
    dpkg-deb -x "$(compgen -G "build/$1_*.deb" | head -1)" "$2"
}

# Sets PG_CONFIG and pg_major: the caller's choice, else the newest server here, else the
# distribution's.
need_postgres() {
    if [ -n "${PG_CONFIG:-}" ]; then
        pg_major=$("$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
    else
        pg_major=$(compgen -G '/usr/lib/postgresql/*/bin/initdb' | cut -d/ -f5 | sort -n | tail -1) ||
            true
    fi
    if [ -z "$pg_major" ]; then
        refresh_package_lists
        pg_major=$(apt-cache depends postgresql | sed -n 's/.*: postgresql-\([0-9]\+\)$/\1/p')
    fi
    need_packages gcc make libc6-dev libopenblas-serial-dev \
        "postgresql-$pg_major" "postgresql-server-dev-$pg_major"
    export PG_CONFIG=${PG_CONFIG:-/usr/lib/postgresql/$pg_major/bin/pg_config}
    PATH=$("$PG_CONFIG" --bindir):$PATH
}
