"""Finds the data in a file's rows: the delimiter, the header and the columns."""

import re
import sys
from dataclasses import dataclass
from typing import Optional

from . import Unreadable
from .numbers import is_missing, looks_like_number
from .text import Cell, Row, decode, split
from .times import CLOCK, is_date, is_epoch

# Commas come last, as between any of the others they are decimal commas.
DELIMITERS = "\t;|,"
SAMPLE_CHARACTERS = 20000
TIME_NAME = re.compile(r"time|date|epoch|unix|\bts\b|^t$", re.IGNORECASE)


@dataclass
class Table:
    delimiter: str
    names: list[str]
    rows: list[Row]
    time_columns: list[int]  # a second one holds the time of day

    def time_cells(self) -> list[Cell]:
        return [Cell(row[0].line, " ".join(row[k].text for k in self.time_columns))
                for row in self.rows]


def has_time(row: Row) -> bool:
    return len(row) > 1 and any(is_date(cell.text) or is_epoch(cell.text) for cell in row)


def find_delimiter(text: str) -> str:
    counts = {d: sum(map(has_time, split(text[:SAMPLE_CHARACTERS], d))) for d in DELIMITERS}
    for delimiter, count in counts.items():
        if count > max(counts.values()) / 2:
            return delimiter
    raise Unreadable("no row has a time and a value, with a comma, semicolon or tab between them. "
                     "A time is a date such as 2024-01-31 12:00, or a Unix time.")


def find_start(rows: list[Row]) -> int:
    """The first row with a time, unless a header follows: a title may hold a date too."""
    start = next(k for k, row in enumerate(rows) if has_time(row))
    for k in range(start + 1, min(start + 10, len(rows) - 1)):
        if is_header(rows[k]) and has_time(rows[k + 1]) and not any(map(is_data, rows[:k])):
            return k + 1
    return start


def is_data(row: Row) -> bool:
    return has_time(row) and sum(looks_like_number(c.text) or is_date(c.text) for c in row) > 1


def is_header(row: Row) -> bool:
    return len(row) > 1 and not any(looks_like_number(c.text) or is_date(c.text) for c in row)


def find_time_columns(names: list[str], first: Row) -> list[int]:
    found = [k for k, cell in enumerate(first) if is_date(cell.text)]
    found = found or [k for k, cell in enumerate(first) if is_epoch(cell.text)]
    if len(found) > 1:
        found = [k for k in found if TIME_NAME.search(names[k])]
    if len(found) != 1:
        raise Unreadable(f"line {first[0].line}: more than one column could be the time. "
                         'Name just one of them "timestamp".')
    if ":" in first[found[0]].text:
        return found
    return found + [k for k, cell in enumerate(first) if CLOCK.fullmatch(cell.text)][:1]


def without_empty_end(row: Row, width: int) -> Row:
    while len(row) > width and not row[-1].text:
        row = row[:-1]
    return row


def read_table(data: bytes) -> Table:
    text = decode(data)
    delimiter = find_delimiter(text)
    rows = split(text, delimiter)
    start = find_start(rows)
    header = without_empty_end(rows[start - 1], 2) if start and is_header(rows[start - 1]) else []
    for row in rows[:start - bool(header)]:
        if len(row) > 1 and looks_like_number(row[-1].text) and not header:
            raise row[0].fault("is not a time.")
        print(f"Skipped line {row[0].line}, above the data.", file=sys.stderr)

    labels = [cell.text for cell in header]
    body = [row for row in rows[start:] if [c.text for c in without_empty_end(row, 2)] != labels]
    width = len(header or without_empty_end(body[0], 2))
    body = [without_empty_end(row, width) for row in body]
    for row in body:
        if len(row) != width:
            raise Unreadable(f"line {row[0].line}: expected {width} fields, and found {len(row)}.")
    names = labels or [""] * width
    return Table(delimiter, names, body, find_time_columns(names, body[0]))


def value_cells(table: Table, wanted: Optional[str]) -> list[Cell]:
    others = [k for k in range(len(table.names)) if k not in table.time_columns]
    if wanted:
        found = [k for k in others if wanted.lower() in (table.names[k].lower(), str(k + 1))]
    else:
        numeric = [k for k in others if any(looks_like_number(row[k].text) for row in table.rows)]
        found = [k for k in others if table.names[k].lower() == "value"] or numeric
    if len(found) != 1:
        listed = ", ".join(f"{k + 1} {table.names[k]}".strip() for k in others)
        raise Unreadable(f"it is not clear which column holds the values ({listed}). "
                         "Choose one with --value.")
    check_one_series(table, [k for k in others if k != found[0]])
    return [row[found[0]] for row in table.rows]


def check_one_series(table: Table, others: list[int]) -> None:
    """Several hosts' readings, read as one series, would give flags that mean nothing."""
    times = [cell.text for cell in table.time_cells()]
    for k in others:
        keys = [row[k].text for row in table.rows]
        if (len(set(zip(times, keys))) > 1.5 * len(set(times)) and not all(map(is_missing, keys))
                and len(set(keys)) <= len(keys) / 2):
            raise Unreadable(f"column {k + 1} {table.names[k]} tells several series apart. "
                             "Keep the rows of one.")
