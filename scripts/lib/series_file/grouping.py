"""Finds the columns of a long table that tell its series apart.

A host's name does, and a status or a weekday does not. The times show which is which: a second
host's rows come in addition to the first one's, while a second status takes the place of the first.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from statistics import median_low

from . import Unreadable
from .columns import KEY_NAME, UNIT_NAME, filled_texts, number_share
from .table import Table

Group = list[int]  # row numbers, in order of time

# A gap this many times the usual one has room for a row that is missing.
LONG_GAP = 1.5
JITTER = 0.2
MOST = 0.8
WEEKDAY = re.compile(r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?", re.IGNORECASE)


def split_by(table: Table, k: int, group: Group) -> list[Group]:
    parts = defaultdict(list)
    for row in group:
        parts[table.rows[row][k].text].append(row)
    return list(parts.values())


def gaps_of(times: list[float]) -> list[float]:
    return [later - earlier for earlier, later in zip(times, times[1:])]


def is_regular(times: list[float]) -> bool:
    """Whether these are the times of one series that is read at a steady pace."""
    gaps = gaps_of(times)
    usual = median_low(gaps)
    steady = [gap for gap in gaps if abs(gap - usual) < JITTER * usual]
    # The rest may be many short pauses, as weekends are, or a few long ones.
    return len(steady) >= 0.9 * len(gaps) or (len(steady) >= 0.7 * len(gaps)
                                              and sum(steady) >= sum(gaps) / 2)


def run_side_by_side(parts: list[list[float]]) -> bool:
    """Whether the other parts' times fall where the longest part has no row missing."""
    longest = max(parts, key=len)
    distinct = sorted(set(longest))
    others = [time for part in parts if part is not longest for time in part
              if distinct[0] <= time <= distinct[-1]]
    if len(distinct) < 2 or len(others) < 2:
        return False
    gaps = gaps_of(distinct)
    usual = median_low(gaps)
    places = (bisect_right(distinct, time) - 1 for time in others)
    added = sum(distinct[place] == time or gaps[place] <= LONG_GAP * usual
                for place, time in zip(places, others))
    return added >= MOST * len(others)


def takes_turns(table: Table, k: int, group: Group) -> bool:
    texts = [table.rows[row][k].text for row in group]
    return sum(a != b for a, b in zip(texts, texts[1:])) > max(len(texts) / 4, 4)


def tells_apart(table: Table, k: int, group: Group, seconds: list[float], is_text: bool) -> bool:
    parts = split_by(table, k, group)
    labels = [table.rows[part[0]][k].text for part in parts]
    if not 1 < len(parts) <= len(group) / 2 or all(map(WEEKDAY.fullmatch, labels)):
        return False
    times = [[seconds[row] for row in part] for part in parts]
    is_one_series = is_regular([seconds[row] for row in group])
    is_parallel = run_side_by_side(times)
    if is_parallel and not is_one_series:
        # The values of a series can differ at a repeated time too, but then they seldom recur.
        return is_text or min(map(len, parts)) > 1
    is_unclear = is_parallel if is_one_series else takes_turns(table, k, group)
    if is_text and is_unclear:
        raise Unreadable(f"{table.label(k)} may tell several series apart. "
                         f"Say so with --series {k + 1}, or deny it with --series none.")
    return False


def is_named_as_key(table: Table, k: int, is_text: bool, n_times: int) -> bool:
    """A wide table may have a column for each sensor, so few names are enough for numbers."""
    if not KEY_NAME.fullmatch(table.names[k]):
        return False
    recurs = len({row[k].text for row in table.rows}) <= max(len(table.rows) / 2, 1)
    if table.names[k].lower().endswith(("id", "table")):
        return recurs
    return is_text and (recurs or n_times < MOST * len(table.rows))


def may_be_label(table: Table, k: int) -> bool:
    """Of numbers, only those such as 404, 5xx and 10.100.200.101."""
    return all(re.fullmatch(r"\d+([a-z]*|\.0|(\.\d+){3})", text)
               for text in filled_texts(table, k))


def group_by(table: Table, keys: list[int], rows: Group) -> list[Group]:
    groups = [rows]
    for k in keys:
        groups = [part for group in groups for part in split_by(table, k, group)]
    return groups


def find_keys(table: Table, values: list[int], rows: Group, seconds: list[float]) -> list[int]:
    others = [k for k in range(len(table.names)) if k not in table.time_columns]
    is_text = {k: k not in values and number_share(table, k) < 0.5 for k in others}
    n_times = len(set(seconds))
    named = {k: is_named_as_key(table, k, is_text[k], n_times) for k in others}
    keys: list[int] = []
    groups = [rows]
    # The likeliest go first, so that each later column is judged within their series.
    for k in sorted(others, key=lambda k: (not (is_text[k] and named[k]), not named[k],
                                           not is_text[k])):
        if [v for v in values if v not in keys] == [k] or UNIT_NAME.fullmatch(table.names[k]):
            continue
        if named[k] or ((is_text[k] or may_be_label(table, k)) and any(
                tells_apart(table, k, group, seconds, is_text[k]) for group in groups)):
            keys.append(k)
            groups = [part for group in groups for part in split_by(table, k, group)]
    return keys
