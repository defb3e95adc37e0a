# shellcheck shell=bash
# The Numenta Anomaly Benchmark's real series, from the shared folder beside the checkout.

shared=../shared

have_nab() {
    [ -d "$shared/data/nab" ] && return
    echo "Notice: $shared/data/nab is absent, so what needs real series is skipped or generated."
    false
}

# Creates the table nab (series, n, ts, value), which is empty if the data is absent.
load_nab() {
    sql -c 'SET client_min_messages = warning' -c 'DROP TABLE IF EXISTS nab' \
        -c 'CREATE TABLE nab (series text, n int, ts timestamptz, value float8)'
    have_nab || return 0
    awk 'FNR == 1 { series = FILENAME; sub(/.*\//, "", series) }
         FNR > 1 { sub(/\r$/, ""); print series "," FNR - 1 "," $0 }' "$shared"/data/nab/real*/*.csv |
        sql -c 'COPY nab FROM STDIN (FORMAT csv)' -c 'ANALYZE nab'
}
