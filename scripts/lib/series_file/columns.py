"""Tells a table's columns of values from its labels and its row numbers."""

import re

from . import Unreadable
from .numbers import is_missing, is_number
from .table import PLAIN_TIME_NAME, Table
from .times import is_date

VALUE_NAME = re.compile(r"_?value", re.IGNORECASE)
UNIT_NAME = re.compile(r"units?", re.IGNORECASE)
INDEX_NAME = re.compile(r"#|no\.?|nr\.?|id|idx|index|row|unnamed: \d+", re.IGNORECASE)
KEY_NAME = re.compile(r"(.*[^a-z])?(host|hostname|instance|server|node|pod|container|device|sensor"
                      r"|series|metric|name|service|job|region|station|site|field|measurement"
                      r"|table|tags|id)(_*|\.keyword)|.*(?-i:[a-z]I[dD])", re.IGNORECASE)


def filled_texts(table: Table, k: int) -> list[str]:
    return [row[k].text for row in table.rows if not is_missing(row[k].text)]


def number_share(table: Table, k: int) -> float:
    texts = filled_texts(table, k)
    sample = texts[::len(texts) // 1000 + 1]
    return sum(is_number(text) and not is_date(text) for text in sample) / max(len(sample), 1)


def whole_numbers(table: Table, k: int) -> list[int]:
    """None of them unless the column holds nothing else."""
    found = [re.fullmatch(r"(-?\d{1,18})([.,]0{1,2})?", text) for text in filled_texts(table, k)]
    return [int(number[1]) for number in found if number] if all(found) else []


def is_index(table: Table, k: int) -> bool:
    """Row numbers. Those of a filtered or joined table skip and repeat, but their name tells."""
    name, is_first = table.names[k], k < table.time_columns[0]
    if name and not is_first and not INDEX_NAME.fullmatch(name):
        return False
    numbers = whole_numbers(table, k)
    if numbers and (INDEX_NAME.fullmatch(name) or (is_first and not name and any(table.names))):
        return True
    steps = {later - earlier for earlier, later in zip(numbers, numbers[1:])}
    return steps == {1} or (not name and any(table.names) and min(steps, default=0) == 1)


def check_no_split_numbers(table: Table, columns: list[int]) -> None:
    """Without names to count the fields by, 1,5 may be one number or two."""
    for k in columns:
        if (table.delimiter == "," and k + 1 in columns and not table.names[k + 1]
                and all(re.fullmatch(r"-?\d+", text) for text in filled_texts(table, k))):
            raise Unreadable(f"{table.rows[0][0].place}: columns {k + 1} and {k + 2} may be one "
                             "number with a comma in it. Name them, or choose with --value.")


def find_value_columns(table: Table) -> list[int]:
    """Columns that may hold values. Some may still prove to tell series apart."""
    others = [k for k in range(len(table.names)) if k not in table.time_columns]
    named = [k for k in others if VALUE_NAME.fullmatch(table.names[k])]
    if named:
        return named
    shares = {k: number_share(table, k) for k in others}
    numeric = [k for k in others if shares[k] >= 0.5] or [k for k in others if shares[k] > 0]
    found = [k for k in numeric if not is_index(table, k)
             and not PLAIN_TIME_NAME.fullmatch(table.names[k])]
    # Values may count up as row numbers do, but a header would name them.
    found = found or [k for k in numeric if k > 0 or table.names[k] or not any(table.names)]
    if not found:
        raise Unreadable("no column holds values. If one does, say which with --value.")
    check_no_split_numbers(table, found)
    return found
