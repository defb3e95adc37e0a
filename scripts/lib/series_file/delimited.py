"""Finds the table in a CSV file: the delimiter, the header, and the rows that are not data."""

import re

from . import Unreadable, notice
from .numbers import is_missing, is_number
from .table import PLAIN_TIME_NAME, TIME_NAME, Table, find_time_columns
from .text import Cell, Row, split
from .times import CLOCK, is_date, is_epoch, is_serial

# Commas come last, as between any of the others they are decimal commas.
DELIMITERS = "\t;|,"
SAMPLE_CHARACTERS = 200000
MOST_TITLE_ROWS = 10
SUMMARY = re.compile(r"\b((sub)?totals?|totale|sum|summe|gesamt\w*|average|avg|mean|median"
                     r"|min|max|minimum|maximum)\b", re.IGNORECASE)


def is_time(text: str) -> bool:
    return is_date(text) or is_epoch(text) or is_serial(text)


def has_time(row: Row) -> bool:
    return len(row) > 1 and any(is_time(cell.text) for cell in row)


def has_date(row: Row) -> bool:
    return len(row) > 1 and any(is_date(cell.text) for cell in row)


def find_delimiter(text: str) -> str:
    sample = text[:SAMPLE_CHARACTERS].splitlines()[:200]
    counts = {d: sum(has_time(row) for line in sample for row in split(line, d))
              for d in DELIMITERS}
    for delimiter, count in counts.items():
        if count > max(counts.values()) / 2:
            return delimiter
    firsts = [row[0].text for d in DELIMITERS for line in sample for row in split(line, d) if row]
    if clock := next(filter(CLOCK.fullmatch, firsts), None):
        raise Unreadable(f'"{clock}" is a time of day without a date. From Kibana, download the '
                         "raw CSV and not the formatted one.")
    raise Unreadable("no row has a time and a value, with a comma, semicolon or tab between them. "
                     "A time is a date such as 2024-01-31 12:00, or a Unix time.")


def without_comments(rows: list[Row]) -> list[Row]:
    def is_comment(row: Row) -> bool:
        return row[0].text.startswith("#") and row[0].text != "#" and not is_missing(row[0].text)

    for row in filter(is_comment, rows):
        if has_time(row):
            notice(f"Skipped {row[0].place}, a comment.")
    return [row for row in rows if not is_comment(row)]


def is_header(row: Row) -> bool:
    """Series may have numbers for names, such as 404, but then the time's column has a name."""
    texts = [cell.text for cell in row]
    return len(row) > 1 and not any(map(is_date, texts)) and (
        not any(map(is_number, texts)) or texts[:2] == ["", "0"]
        or (any(map(TIME_NAME.search, texts)) and not any(map(is_time, texts))))


def is_summary(row: Row) -> bool:
    texts = [cell.text for cell in row]
    return any(map(SUMMARY.search, texts)) and not is_header(row)


def is_data(row: Row) -> bool:
    return has_time(row) and sum(is_number(c.text) or is_date(c.text) for c in row) > 1


def find_start(rows: list[Row]) -> int:
    """The first row with a time, unless a header follows: a title may hold a date too."""
    # Where times are dates, a large number above them is not one.
    is_timed = has_date if sum(map(has_date, rows[:200])) * 2 >= len(rows[:200]) else has_time
    start = next((k for k, row in enumerate(rows) if is_timed(row)), None)
    if start is None:
        raise Unreadable("every row with a time is a comment.")
    for k in range(start + 1, min(start + MOST_TITLE_ROWS, len(rows) - 1)):
        if is_header(rows[k]) and is_timed(rows[k + 1]) and not any(map(is_data, rows[:k])):
            return k + 1
    while start and is_summary(rows[start - 1]) and any(map(is_header, rows[:start])):
        start -= 1
    return start


def trimmed(row: Row, width: int) -> Row:
    while len(row) > width and not row[-1].text:
        row = row[:-1]
    return row


def take_header(rows: list[Row], start: int) -> list[str]:
    has_header = start > 0 and is_header(rows[start - 1])
    above = rows[:start - has_header]
    width = len(trimmed(rows[start], 2))
    header = [cell.text for cell in trimmed(rows[start - 1], width)] if has_header else []
    # A row of units may lie between the names and the data.
    if above and not any(map(TIME_NAME.search, header)) and is_header(above[-1]):
        names = [cell.text for cell in trimmed(above[-1], 2)]
        if any(map(PLAIN_TIME_NAME.fullmatch, names)) and len(names) >= len(header) > 0:
            header, above = names, above[:-1] + [rows[start - 1]]
    for row in above:
        if len(row) > 1 and is_number(row[-1].text) and not header:
            raise row[0].fault("is not a time.")
        notice(f"Skipped {row[0].place}, above the data.")
    return header or [""] * max(len(trimmed(row, 2)) for row in rows[start:start + MOST_TITLE_ROWS])


def fitted(row: Row, layout: list[str], names: list[str]) -> Row:
    """The row's cells in the order of all the file's names, from that of the header above it."""
    row = trimmed(row, len(layout))
    if len(row) != len(layout):
        raise Unreadable(f"{row[0].place}: expected {len(layout)} fields, and found {len(row)}.")
    if layout == names[:len(layout)]:
        return row + [Cell(row[0].place, "")] * (len(names) - len(layout))
    cells = dict(zip(layout, row))
    return [cells.get(name, Cell(row[0].place, "")) for name in names]


def is_aside(row: Row, time: str, is_below_data: bool) -> bool:
    """Whether a row without a time is a total or a footer, and not a damaged reading."""
    if is_summary(row):
        notice(f"Skipped {row[0].place}, which sums up other rows.")
    elif is_below_data and not time[:1].isdigit():
        notice(f"Skipped {row[0].place}, below the data.")
    else:
        return False
    return True


def read_delimited(text: str) -> Table:
    if not text.strip():
        raise Unreadable("it is empty.")
    delimiter = find_delimiter(text)
    rows = without_comments(split(text, delimiter))
    start = find_start(rows)
    names = take_header(rows, start)
    body = rows[start:]
    time_columns = find_time_columns(names, [row for row in body if has_time(row)][:5000])
    time_name = names[time_columns[0]]
    last = max(k for k, row in enumerate(body) if has_time(row) and not is_header(row))

    # Exports of several tables repeat the header, at times with other columns.
    layout, time_index = names, time_columns[0]
    readings = []
    for k, row in enumerate(body):
        time = row[time_index].text if time_index < len(row) else ""
        texts = [cell.text for cell in trimmed(row, len(layout))]
        if texts == layout:
            continue
        if time_name and time_name in texts and is_header(row):
            layout, time_index = texts, texts.index(time_name)
            names = names + [name for name in texts if name not in names]
        elif is_time(time) or not is_aside(row, time, k > last or (k == last and not time)):
            readings.append((row, layout))
    return Table(delimiter, names, [fitted(row, layout, names) for row, layout in readings],
                 time_columns)
