"""The demo's file reader, on files as people save them. Prints one TAP line for each."""

import subprocess
import sys
import tempfile

PLAIN = "timestamp,value\n2024-01-13 00:00:00,1234.5\n2024-01-13 13:05:00,-0.25\n"
ROWS = "2024-01-13T00:00:00,1234.5\n2024-01-13T13:05:00,-0.25\n"
UTC_ROWS = ROWS.replace(":00,", ":00+00:00,")

READ = {
    "plain": (PLAIN, ROWS),
    "byte-order mark": ("\ufeff" + PLAIN, ROWS),
    "UTF-16": (PLAIN.encode("utf-16"), ROWS),
    "UTF-16 without a mark": (PLAIN.encode("utf-16-be"), ROWS),
    "a code page": (PLAIN.replace("value", "°C").encode("cp1252"), ROWS),
    "CRLF and blank rows": (PLAIN.replace("\n", "\r\n,\r\n\r\n"), ROWS),
    "no header": (PLAIN[16:], ROWS),
    "a title": ("CPU report\nExported,2024-02-01\n\n" + PLAIN, ROWS),
    "a repeated header": (PLAIN.replace("5\n2", "5\ntimestamp,value\n2"), ROWS),
    "decimal commas": ("Zeit;Wert\n13.01.2024 00:00;1.234,5\n13.01.2024 13:05;-0,25\n", ROWS),
    "American": ('v,when\n"1,234.5",1/13/2024 12:00 AM\n-0.25,1/13/2024 1:05 PM\n', ROWS),
    "date, time and unit": ("13 Jan 2024\t0:00\t1234.5 %\n13 Jan 2024\t13:05\t-0.25 %\n", ROWS),
    "Unix seconds": ("t,y\n1705104000,1234.5\n1705151100,-0.25\n", UTC_ROWS),
    "Unix milliseconds": ("t,y\n1705104000000,1234.5\n1705151100000,-0.25\n", UTC_ROWS),
    "a missing value": (PLAIN.replace("-0.25", "N/A"), ROWS.replace("-0.25", "")),
    "a zone": ("2024-01-13T00:00-03:30,1\n", "2024-01-13T00:00:00-03:30,1.0\n"),
}
REFUSED = {
    "day or month": ("01/02/2024,1\n", "--dates"),
    "decimal or thousands": ("2024-01-13;1.234\n", "--decimal"),
    "two value columns": ("t,a,b\n2024-01-13,1,2\n", "--value"),
    "unquoted decimal commas": (PLAIN.replace(".", ","), "line 2: expected 2 fields"),
    "a footer": (PLAIN + "Total,3\n", 'line 4: "Total" is not a time'),
    "a bad first row": ("2024-01-1x,1\n2024-01-14,2\n", "line 1"),
    "a bad value": (PLAIN.replace("-0.25", "high"), 'line 3: "high" is not a number'),
    "mixed units": ("2024-01-13,900 ms\n2024-01-14,1 s\n", "another unit"),
    "mixed zones": (PLAIN.replace("05:00", "05:00Z"), "time zone"),
    "no such day": ("2024-02-30,1\n", "is not a time"),
    "several series": ("".join(f"2024-01-1{d},{h},1\n" for d in "34" for h in "ab"), "several"),
    "a workbook": (b"PK\x03\x04", "workbook"),
    "nothing": ("", "no row"),
}
WITH_OPTIONS = ("t;a;b\n01/02/2024;7;1.234\n", ["--dates=mdy", "--decimal=,", "--value=b"],
                "2024-01-02T00:00:00,1234.0\n")


def run(content, options=()):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content if isinstance(content, bytes) else content.encode())
        file.flush()
        return subprocess.run([sys.executable, "-Bm", "series_file", file.name, *options],
                              cwd="scripts/lib", capture_output=True, text=True, check=False)


def results():
    for name, (content, rows) in READ.items():
        result = run(content)
        yield f"reads {name}", result.stdout == rows, result
    for name, (content, cause) in REFUSED.items():
        result = run(content)
        yield f"refuses {name}", not result.stdout and cause in result.stderr, result
    result = run(*WITH_OPTIONS[:2])
    yield "options settle what is unclear", result.stdout == WITH_OPTIONS[2], result


for number, (name, passed, result) in enumerate(results(), 1):
    print(f"ok {number} - {name}" if passed else f"not ok {number} - {name}\n# {result}")
