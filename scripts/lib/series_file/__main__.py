"""Prints a file's times and values as CSV for COPY."""

import argparse
import sys
from pathlib import Path

from . import Unreadable
from .numbers import read_numbers
from .table import read_table, value_cells
from .times import read_times


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/demo")
    parser.add_argument("file", type=Path)
    parser.add_argument("--value", help="the column to judge, by name or by number from 1")
    parser.add_argument("--dates", choices=["dmy", "mdy"], help="how to read 01/02/2024")
    parser.add_argument("--decimal", choices=[".", ","], help="how to read 1.234 and 1,234")
    arguments = parser.parse_args()
    try:
        table = read_table(arguments.file.read_bytes())
        times = read_times(table.time_cells(), arguments.dates)
        cells = value_cells(table, arguments.value)
        values = read_numbers(cells, arguments.decimal, table.delimiter)
    except (Unreadable, OSError) as error:
        sys.exit(f"Cannot read {arguments.file.name}: {error}")
    for time, value in zip(times, values):
        print(f"{time.isoformat()},{value or ''}")


main()
