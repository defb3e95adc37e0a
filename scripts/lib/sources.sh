# shellcheck shell=bash

# Writes the source as a tar archive. It needs no git, which an unpacked release does not have.
tar_of_sources() {
    sed -e 's|/$||' -e 's|^/|./|' .gitignore | tar -c --exclude=./.git --exclude-from=- .
}

# Copies the source into a new folder, for a build that should leave this one's objects alone.
copy_sources() {
    mkdir "$1" && tar_of_sources | tar -x -C "$1"
}
