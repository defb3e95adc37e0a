"""Prints a file's series as CSV for COPY: the name, the time and the value of each reading."""

import argparse
import csv
import sys
from pathlib import Path

from . import Unreadable
from .delimited import read_delimited
from .documents import is_json, read_json
from .series import Choices, read_series
from .text import decode


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo")
    parser.add_argument("file", type=Path)
    parser.add_argument("--value", help="the column to judge, by name or by number from 1")
    parser.add_argument("--series", help="the columns that tell series apart, or none")
    parser.add_argument("--dates", choices=["dmy", "mdy", "excel"],
                        help="how to read 01/02/2024, or that 45322 is a date")
    parser.add_argument("--decimal", choices=[".", ","], help="how to read 1.234 and 1,234")
    arguments = parser.parse_args()
    choices = Choices(arguments.value, arguments.series, arguments.dates, arguments.decimal)
    try:
        text = decode(arguments.file.read_bytes())
        table = read_json(text) if is_json(text) else read_delimited(text)
        found = read_series(table, choices)
    except (Unreadable, OSError) as error:
        sys.exit(f"Cannot read {arguments.file.name}: {error}")
    # The database reads UTF-8, whatever the caller's locale is.
    with open(sys.stdout.fileno(), "w", encoding="utf-8", errors="replace", closefd=False) as out:
        csv.writer(out, lineterminator="\n").writerows(
            (series.name, time.isoformat(), value)
            for series in found for time, value in zip(series.times, series.values))


main()
