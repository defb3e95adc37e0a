"""A column of times, in one order of day and month or in one kind of count."""

import re
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from typing import Optional

from . import notice
from .text import Cell

MONTHS = ("january february march april may june july august september october november "
          "december").split()
CLOCK = re.compile(r"(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d([.,]\d+)?))? ?"
                   r"(?P<half>[ap]\.?m\.?)? ?"
                   r"(?P<zone>Z|UTC|GMT|(?P<east>[-+]\d\d):?(?P<minutes>\d\d)?)?", re.IGNORECASE)
DATE = re.compile(r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
                  r"(?P<a>\d{1,4}|[a-z]{3,9})([-/. ]|\. )"
                  r"(?P<b>\d\d?|[a-z]{3,9})(st|nd|rd|th)?([-/. ]|[.,] )"
                  r"(?P<c>\d{1,4})((T| @ |,? |_)(?P<clock>.+))?", re.IGNORECASE)
EPOCH = re.compile(r"\d{9,19}([.,]\d+)?")
# Unix times from 1980 to 2100 have a different number of digits in each unit.
EARLIEST_SECOND, LATEST_SECOND = 315532800, 4102444800
UNIX_ZERO = datetime(1970, 1, 1, tzinfo=timezone.utc)
# Spreadsheets count days. These are from 1970 to 2100.
SERIAL = re.compile(r"(?P<days>\d{5})([.,](?P<fraction>\d+))?")
EARLIEST_SERIAL, LATEST_SERIAL = 25569, 73051
SERIAL_ZERO = datetime(1899, 12, 30)


def is_date(text: str) -> bool:
    """Neither 1.234.567 nor a name such as web-01-02 is one."""
    date = DATE.fullmatch(text)
    return (date is not None and not re.fullmatch(r"\d{1,3}([. ]\d{3})+", text)
            and all(part.isdigit() or month_number(part) for part in (date["a"], date["b"]))
            and not re.fullmatch(r"\d{1,3}\.\d{1,3}\.\d", text))


def is_serial(text: str) -> bool:
    serial = SERIAL.fullmatch(text)
    return serial is not None and EARLIEST_SERIAL <= int(serial["days"]) < LATEST_SERIAL


def read_serials(cells: list[Cell]) -> list[datetime]:
    for cell in cells:
        if not is_serial(cell.text):
            raise cell.fault(f"is not a spreadsheet's date like that on {cells[0].place}.")
    # A fraction of a day is rounded, and only a long one can tell milliseconds.
    digits = 3 if max(len(cell.text) for cell in cells) >= len("45322.0123456789") else 0
    seconds = (round(Decimal(cell.text.replace(",", ".")) * 86400, digits) for cell in cells)
    times = [SERIAL_ZERO + timedelta(milliseconds=int(second * 1000)) for second in seconds]
    notice(f"Read the times as a spreadsheet's dates: {cells[0].text} is {times[0]}.")
    return times


def epoch_unit(text: str) -> Optional[int]:
    whole = int(re.split("[.,]", text)[0]) if EPOCH.fullmatch(text) else 0
    return next((unit for unit in (1, 10**3, 10**6, 10**9)
                 if EARLIEST_SECOND <= whole // unit < LATEST_SECOND), None)


def is_epoch(text: str) -> bool:
    return epoch_unit(text) is not None


def read_epochs(cells: list[Cell]) -> list[datetime]:
    unit = epoch_unit(cells[0].text) or 1
    if all(re.fullmatch(r"(19|20)\d\d(0\d|1[012])[0-3]\d[012]\d", cell.text) for cell in cells):
        raise cells[0].fault("is a Unix time or a date and hour. Write it as 2024-01-31 12:00.")
    for cell in cells:
        if epoch_unit(cell.text) != unit:
            raise cell.fault(f"is not a Unix time like that on {cells[0].place}.")
    seconds = (Decimal(cell.text.replace(",", ".")) / unit for cell in cells)
    return [UNIX_ZERO + timedelta(microseconds=int(second * 10**6)) for second in seconds]


def find_order(dates: list[tuple[Cell, re.Match[str]]]) -> str:
    unclear = [(cell, int(date["a"]), int(date["b"])) for cell, date in dates
               if len(date["a"]) < 3 and date["a"].isdigit() and date["b"].isdigit()]
    for _, first, second in unclear:
        if max(first, second) > 12:
            return "dmy" if first > 12 else "mdy"
    if unclear:
        raise unclear[0][0].fault("has the day or the month first. "
                                  "Say which with --dates dmy or --dates mdy.")
    return "dmy"


def month_number(month: str) -> int:
    named = (k + 1 for k, name in enumerate(MONTHS) if name.startswith(month.lower()))
    return int(month) if month.isdigit() else next(named, 0)


def day_of(date: re.Match[str], order: str) -> datetime:
    a, b, c = date["a"], date["b"], date["c"]
    if a.isdigit() and len(a) == 4:
        return datetime(int(a), month_number(b), int(c))
    if len(c) != 4:
        raise ValueError("its year needs four digits")
    month, day = (a, b) if a.isalpha() or (b.isdigit() and order == "mdy") else (b, a)
    return datetime(int(c), month_number(month), int(day))


def at_clock(day: datetime, text: str) -> datetime:
    clock = CLOCK.fullmatch(text)
    if not clock:
        raise ValueError("expected a time such as 12:00:00, and a zone such as Z or +01:00 or none")
    hour, seconds = int(clock["hour"]), float((clock["second"] or "0").replace(",", "."))
    if seconds >= 61 or (clock["half"] and not 1 <= hour <= 12):
        raise ValueError("no clock shows that")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"][0] in "pP" else 0)
    east = clock["east"] or "+0"
    offset = timedelta(hours=int(east), minutes=int(east[0] + (clock["minutes"] or "0")))
    zone = timezone(offset) if clock["zone"] else None
    return day.replace(hour=hour, minute=int(clock["minute"]), tzinfo=zone) + timedelta(0, seconds)


def read_times(cells: list[Cell], order: Optional[str]) -> list[datetime]:
    if is_epoch(cells[0].text):
        return read_epochs(cells)
    if order == "excel" or is_serial(cells[0].text):
        return read_serials(cells)
    dates = []
    for cell in cells:
        date = DATE.fullmatch(cell.text)
        if not date:
            raise cell.fault("is not a time.")
        dates.append((cell, date))
    order = order or find_order(dates)
    times: list[datetime] = []
    for cell, date in dates:
        try:
            times.append(at_clock(day_of(date, order), date["clock"] or "0:00"))
        except (ValueError, OverflowError) as error:
            raise cell.fault(f"is not a time: {error}.") from error
        if (times[-1].tzinfo is None) != (times[0].tzinfo is None):
            raise cell.fault(f"and {cells[0].place} must both have a time zone, or neither.")
    return times
