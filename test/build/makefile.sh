#!/usr/bin/env bash
# The Makefile's choice of OpenBLAS and of linker flags, and what it rebuilds. For speed it builds a
# copy that has few sources, against small archives that stand in for OpenBLAS.
set -uo pipefail
source scripts/lib/sources.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
log=$scratch/log
unset OPENBLAS OPENBLAS_DIR MAKEFLAGS

copy_sources "$scratch/tree" && cd "$scratch/tree" || exit
find src -name '*.c' ! -name products.c -delete
mkdir -p src/estimate/deep
echo 'int deep(void);' >src/estimate/deep/deep.h
printf '#include "estimate/deep/deep.h"\nint deep(void) { return 1; }\n' >src/estimate/deep/deep.c
# Without a caller, the linker would drop OpenBLAS.
cat >src/pg/entry.c <<EOF
#include "miqp/products.h"
PGDLLEXPORT __typeof__(products_by_blas) *entry = products_by_blas;
EOF

serial='void dgemm_(void) {} int openblas_get_parallel(void) { return 0; }'
threaded="$serial int pthread_create(); __attribute__((constructor)) void start(void) { pthread_create(); }"
openmp="$serial void GOMP_parallel(void); void share(void) { GOMP_parallel(); }"

# usage: archive FOLDER CODE [CLANG_FLAG...]
archive() {
    mkdir -p "$scratch/$1" && rm -f "$scratch/$1/libopenblas.a" &&
        clang -w -fPIC "${@:3}" -c -o "$scratch/blas.o" -x c - <<<"$2" &&
        llvm-ar rc "$scratch/$1/libopenblas.a" "$scratch/blas.o"
}

# A compiler for a target whose libraries are all in one folder of ours.
compiler_for() {
    echo "clang --target=$1 --sysroot=$scratch/$2 -nostdlib -fuse-ld=lld"
}

run_make() { make -j2 "$@" >"$log" 2>&1; }
compiled() { sed -n 's|.* -o [^ ]*/\([a-z]*\)\.o .*\.c$|\1|p' "$log" | sort | xargs; }
has_symbol() { nm "${@:2}" miqptw.so | grep -w "$1" >/dev/null; }
linker_arguments() { run_make build/openblas.settings "$@" && sed 1d build/openblas.settings; }

# usage: refuses MESSAGE [MAKE_ARGUMENT...]
refuses() {
    ! run_make "${@:2}" && grep -q "$1" "$log" && grep -q OPENBLAS=no "$log" && [ -z "$(find . -name '*.o')" ]
}

refuses_a_missing_archive_first() {
    refuses 'does not exist' OPENBLAS_DIR="$scratch/absent" &&
        refuses 'does not exist' OPENBLAS_DIR="$scratch/absent" build/unit &&
        refuses 'finds no' CC="$(compiler_for x86_64-redhat-linux absent)"
}

refuses_threads() {
    archive threaded "$threaded" && refuses 'uses threads' OPENBLAS_DIR="$scratch/threaded" &&
        archive openmp "$openmp" && refuses 'uses threads' OPENBLAS_DIR="$scratch/openmp"
}

refuses_threads_in_an_archive_that_passed_before() {
    archive changing "$serial" && run_make OPENBLAS_DIR="$scratch/changing" &&
        archive changing "$threaded" && touch -d 2001-01-01 "$scratch/changing/libopenblas.a" &&
        ! run_make OPENBLAS_DIR="$scratch/changing" && grep -q 'uses threads' "$log"
}

refuses_an_archive_that_it_cannot_use() {
    archive empty 'int other;' && refuses 'has no dgemm_' OPENBLAS_DIR="$scratch/empty" &&
        archive foreign "$serial" --target=powerpc64le-linux-gnu && refuses foreign/libopenblas.a OPENBLAS_DIR="$scratch/foreign"
}

refuses_a_misspelt_choice() {
    refuses 'yes or no' OPENBLAS=off
}

finds_fedoras_archive() {
    mkdir -p "$scratch/fedora/usr/lib"
    archive fedora/usr/lib64 "$serial" --target=x86_64-redhat-linux && llvm-ar rc "$scratch/fedora/usr/lib64/libm.a" &&
        [[ $(linker_arguments CC="$(compiler_for x86_64-redhat-linux fedora)") == "$scratch"/fedora/*lib64/libopenblas.a\ * ]]
}

checks_when_cross_compiling() {
    local cc target=--target=riscv64-linux-gnu
    cc="$(compiler_for riscv64-linux-gnu cross) -mno-relax"
    archive cross/usr/lib "$threaded" "$target" -mno-relax && llvm-ar rc "$scratch/cross/usr/lib/libm.a" &&
        refuses 'uses threads' CC="$cc" && archive cross/usr/lib "$serial" "$target" -mno-relax &&
        [[ $(linker_arguments CC="$cc") == "$scratch"/cross/*libopenblas.a\ * ]]
}

# By LLVM's linker for macOS. Only LLVM's nm reads its output.
chooses_flags_for_the_linker() {
    mkdir -p "$scratch/bin" && ln -sf "$(command -v llvm-nm)" "$scratch/bin/nm" &&
        archive mac/usr/lib "$serial" --target=arm64-apple-macos11 && llvm-ar rc "$scratch/mac/usr/lib/libm.a" &&
        [ "$(linker_arguments CC="$(compiler_for arm64-apple-macos11 mac) -B$scratch/bin" OPENBLAS_DIR="$scratch/mac/usr/lib")" = \
            "$scratch/mac/usr/lib/libopenblas.a -Wl,-dead_strip -lm" ]
}

links_and_hides_openblas_by_default() {
    run_make && has_symbol dgemm_ && ! has_symbol dgemm_ -D
}

switches_openblas_off_and_on() {
    archive serial "$serial" && run_make OPENBLAS_DIR="$scratch/serial" && has_symbol dgemm_ &&
        run_make OPENBLAS=no OPENBLAS_DIR="$scratch/absent" && [ "$(compiled)" = products ] && ! has_symbol dgemm_ &&
        run_make OPENBLAS_DIR="$scratch/serial" && [ "$(compiled)" = products ] && has_symbol dgemm_
}

rebuilds_for_another_compiler() {
    local goals=(all build/plain/src/estimate/deep/deep.o OPENBLAS=no)
    run_make "${goals[@]}" && run_make "${goals[@]}" && ! grep -e ' -o ' "$log" &&
        run_make "${goals[@]}" CC=clang && [ "$(compiled)" = "deep deep entry products" ] && ! grep warning: "$log"
}

rebuilds_only_what_includes_a_header() {
    local goals=(all build/plain/src/estimate/deep/deep.o OPENBLAS=no)
    run_make "${goals[@]}" && has_symbol deep && touch src/estimate/deep/deep.h &&
        run_make "${goals[@]}" && [ "$(compiled)" = "deep deep" ]
}

cleans_and_packs_without_openblas() {
    run_make OPENBLAS=no && run_make clean OPENBLAS_DIR="$scratch/absent" && [ -z "$(find . -name '*.[od]' -o -name '*.so')" ] &&
        run_make -n dist OPENBLAS_DIR="$scratch/absent" && grep -q 'git archive' "$log" && ! grep -i openblas "$log"
}

count=0 status=0
for name in refuses_a_missing_archive_first refuses_threads refuses_threads_in_an_archive_that_passed_before \
    refuses_an_archive_that_it_cannot_use refuses_a_misspelt_choice finds_fedoras_archive checks_when_cross_compiling \
    chooses_flags_for_the_linker links_and_hides_openblas_by_default switches_openblas_off_and_on \
    rebuilds_for_another_compiler rebuilds_only_what_includes_a_header cleans_and_packs_without_openblas; do
    run_make clean
    count=$((count + 1))
    if "$name"; then
        echo "ok $count - make ${name//_/ }"
    else
        echo "not ok $count - make ${name//_/ }"
        sed 's/^/# /' "$log"
        status=1
    fi
done
[ "$status" = 0 ]
