"""From a table to its series: one for each column of values, and for each host or the like."""

import math
import re
from collections import Counter
from datetime import datetime
from typing import NamedTuple, Optional

from . import Unreadable, notice
from .columns import UNIT_NAME, VALUE_NAME, filled_texts, find_value_columns
from .grouping import Group, find_keys, group_by
from .numbers import find_mark, is_missing, is_number, read_quantity, shown_mark, unit_of
from .table import Table
from .text import Cell
from .times import is_serial, read_times
from .units import common_factors

# Kibana's dates and headings, which come with numbers such as 5,168.
ENGLISH_EXPORT = re.compile(r"^[A-Z][a-z]+ \d\d?(st|nd|rd|th|,) \d{4}|timestamp per ")


class Choices(NamedTuple):
    value: Optional[str]
    series: Optional[str]
    dates: Optional[str]
    decimal: Optional[str]


class Series(NamedTuple):
    name: str
    times: list[datetime]
    values: list[Optional[float]]


def times_of(table: Table, dates: Optional[str]) -> list[datetime]:
    cells = table.time_cells()
    name = table.names[table.time_columns[0]]
    # Five digits may as well count seconds, or be no time at all.
    if is_serial(cells[0].text) and dates != "excel" and not re.search("dat|day", name, re.I):
        if not any(re.search(r"[.,]\d{4}", cell.text) for cell in cells) or not all(
                is_serial(cell.text) for cell in cells):
            raise cells[0].fault("may be a spreadsheet's date. If so, say --dates excel.")
    return read_times(cells, dates)


def chosen_keys(table: Table, wanted: str) -> list[int]:
    return [] if wanted == "none" else [table.named(name.strip()) for name in wanted.split(",")]


def decimal_marks(table: Table, columns: list[int]) -> dict[int, str]:
    """A column that does not show its mark has that of the others."""
    shown = {k: shown_mark(table.column(k)) for k in range(len(table.names))
             if k in columns or is_serial(table.rows[0][k].text)}
    common = next(filter(None, shown.values()), None)
    time = table.time_columns[0]
    is_english = any(map(ENGLISH_EXPORT.search, (table.names[time], table.rows[0][time].text)))
    return {k: shown[k] or common or find_mark([c for c in table.column(k) if is_number(c.text)],
                                               table.delimiter, is_english) for k in columns}


def value_cells(table: Table, k: int, group: Group) -> list[Cell]:
    """With their units, where those have a column of their own and differ."""
    rows = [table.rows[row] for row in group]
    filled = [row for row in rows if not is_missing(row[k].text)]
    for u, name in enumerate(table.names):
        if UNIT_NAME.fullmatch(name) and len({row[u].text for row in filled}) > 1:
            return [row[k] if is_missing(row[k].text) or unit_of(row[k].text)
                    else Cell(row[k].place, f"{row[k].text} {row[u].text}".strip()) for row in rows]
    return [row[k] for row in rows]


def read_values(cells: list[Cell], mark: str) -> tuple[str, list[Optional[float]]]:
    """The unit, and the values in it."""
    quantities = [read_quantity(cell, mark) for cell in cells]
    unit, factors = common_factors([quantity for quantity in quantities if quantity])
    values = [float(q.amount * factors.get(q.unit, 1)) if q else None for q in quantities]
    for quantity, value in zip(quantities, values):
        if quantity and value and math.isinf(value) and quantity.amount.is_finite():
            raise quantity.cell.fault("is too large.")
    return unit, values


def naming_keys(table: Table, keys: list[int], rows: Group) -> list[int]:
    """Those that say something which the keys before them do not."""
    needed: list[int] = []
    for k in keys:
        if len(group_by(table, needed + [k], rows)) > len(group_by(table, needed, rows)):
            needed.append(k)
    return sorted(needed or [k for k in keys if table.names[k] in ("series", "_field")])


def name_of(table: Table, k: int, keys: list[int], group: Group, is_only_column: bool) -> str:
    labels = [table.rows[group[0]][key].text for key in keys]
    labels = [f"{table.names[key]} {label}" if label.isdigit() else label
              for key, label in zip(keys, labels)]
    column = table.names[k] if table.names[k] and table.names.count(table.names[k]) == 1 else None
    if not (any(labels) and is_only_column and (not column or VALUE_NAME.fullmatch(column))):
        labels.append(column or table.label(k))
    return " ".join(" ".join(labels).split())


def with_distinct_names(found: list[Series]) -> list[Series]:
    """The database tells series apart by name alone."""
    taken: set[str] = set()
    distinct = []
    for series in found:
        name = series.name
        while name in taken:
            name += "'"
        taken.add(name)
        distinct.append(series._replace(name=name))
    return distinct


def report_doubts(found: list[Series]) -> None:
    missing = sum(series.values.count(None) for series in found)
    repeated = sum(count - 1 for series in found for count in Counter(series.times).values())
    spellings: dict[str, str] = {}
    for series in found:
        other = spellings.setdefault(re.sub(r"\.( |$)", r"\1", series.name.lower()), series.name)
        if other != series.name:
            notice(f'Read "{other}" and "{series.name}" as two series.')
    if missing:
        notice(f"Rows without a value: {missing}.")
    if repeated:
        notice(f"Rows that repeat a time of their series: {repeated}.")


def read_series(table: Table, choices: Choices) -> list[Series]:
    if not table.rows:
        raise Unreadable("it holds no readings.")
    times = times_of(table, choices.dates)
    seconds = [(time - times[0]).total_seconds() for time in times]
    rows = sorted(range(len(times)), key=seconds.__getitem__)
    columns = [table.named(choices.value)] if choices.value else find_value_columns(table)
    keys = (chosen_keys(table, choices.series) if choices.series
            else find_keys(table, columns, rows, seconds))
    columns = [k for k in columns if k not in keys]
    marks = (dict.fromkeys(columns, choices.decimal) if choices.decimal
             else decimal_marks(table, columns))
    naming = naming_keys(table, keys, rows)
    found = []
    for group in group_by(table, keys, rows):
        for k in columns:
            name = name_of(table, k, naming, group, len(columns) == 1)
            cells = value_cells(table, k, group)
            if not any(is_number(cell.text) for cell in cells):
                notice(f"Left out {name}, which holds no numbers.")
                continue
            unit, values = read_values(cells, marks[k])
            found.append(Series(f"{name} ({unit})" if unit else name,
                                [times[row] for row in group], values))
    if not found:
        raise Unreadable("no row has a value. If another column holds them, say so with --value.")
    for k in range(len(table.names)):
        if k not in table.time_columns + columns + keys and len(set(filled_texts(table, k))) > 1:
            notice(f"Left out {table.label(k)}.")
    report_doubts(found)
    return with_distinct_names(found)
