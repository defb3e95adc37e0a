"""Rows of cells under their column names, and which of the columns hold the time."""

import re
from dataclasses import dataclass
from typing import Callable

from . import Unreadable
from .text import Cell, Row
from .times import CLOCK, is_date, is_epoch, is_serial

TIME_NAME = re.compile(r"(?<!up)(?<!run)time|date|datum|zeit|epoch|unix|\b(ts|day)\b|^(t|ds)$",
                       re.IGNORECASE)
PLAIN_TIME_NAME = re.compile(r"[_@]?(time|timestamp|date|datetime|ts)", re.IGNORECASE)


@dataclass
class Table:
    delimiter: str
    names: list[str]  # empty strings where there is no header
    rows: list[Row]
    time_columns: list[int]  # a second one holds the time of day, or the hour

    def column(self, k: int) -> list[Cell]:
        return [row[k] for row in self.rows]

    def label(self, k: int) -> str:
        return f"column {k + 1} ({self.names[k]})" if self.names[k] else f"column {k + 1}"

    def time_cells(self) -> list[Cell]:
        day, *rest = self.time_columns
        clocks = [row[rest[0]].text if rest else "" for row in self.rows]
        return [Cell(row[day].place,
                     f"{row[day].text} {clock}{':00' if clock.isdigit() else ''}".strip())
                for row, clock in zip(self.rows, clocks)]

    def named(self, wanted: str) -> int:
        """The column that an option gives by its name or its number."""
        others = [k for k in range(len(self.names)) if k not in self.time_columns]
        found = ([k for k in others if wanted.lower() == self.names[k].lower()]
                 or [k for k in others if wanted == str(k + 1)])
        if len(found) != 1:
            raise Unreadable(f'"{wanted}" is not the name or number of just one of these: '
                             f"{', '.join(map(self.label, others))}.")
        return found[0]


def find_time_columns(names: list[str], rows: list[Row]) -> list[int]:
    """A date is the surest sign. Counts of bytes can look like Unix times, so names come next."""
    whole = [row for row in rows if len(row) >= len(names)]
    sample = whole[::len(whole) // 100 + 1]
    columns = [[row[k].text for row in sample] for k in range(len(names))]

    def mostly(test: Callable[[str], object]) -> list[int]:
        return [k for k, texts in enumerate(columns)
                if sum(bool(test(text)) for text in texts) * 2 >= len(texts)]

    dates, epochs, serials = mostly(is_date), mostly(is_epoch), mostly(is_serial)
    named = [k for k, name in enumerate(names) if TIME_NAME.search(name)]
    found = (dates or [k for k in epochs + serials if PLAIN_TIME_NAME.fullmatch(names[k])]
             or [k for k in epochs if k in named] or [k for k in serials if k in named]
             or epochs + [k for k in serials if k == 0] or serials)
    if not sample or not found:
        raise Unreadable("no column has a time in most of its rows.")
    if len(found) > 1:
        # The bounds of a query are the same in every row.
        found = [k for k in found if len(set(columns[k])) > 1] or found
        found = ([k for k in found if PLAIN_TIME_NAME.fullmatch(names[k])]
                 or [k for k in found if k in named] or found)
    if len(found) > 1:
        raise Unreadable(f"{sample[0][0].place}: more than one column could be the time. "
                         'Name just one of them "timestamp".')
    if any(":" in text for text in columns[found[0]]) or not dates:
        return found
    hours = [k for k in mostly(str.isdigit) if names[k].lower() in ("hour", "hr")]
    return found + (mostly(CLOCK.fullmatch) + hours)[:1]
