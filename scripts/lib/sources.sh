# shellcheck shell=bash

# Writes the source as a tar archive. It needs no git, which an unpacked release does not have.
tar_of_sources() {
    sed -e 's|/$||' -e 's|^/|./|' .gitignore | tar -c --exclude=./.git --exclude-from=- .
}
