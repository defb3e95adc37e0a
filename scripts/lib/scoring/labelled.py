"""Folders of labelled series, and the F1 by events of flags on them."""
import csv
import gzip
import json
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Iterable, Optional

# A flag this many rows before or after an incident still belongs to it.
SLACK = 2
# NAB keeps its labels apart from its series.
WINDOWS_FILE = "combined_windows.json"
# Alerts among a series' first rows do not count.
PROBATION_SHARE = 0.15
LONGEST_PROBATION = 750


@dataclass
class Series:
    name: str
    times: list[float]
    values: list[float]
    labels: list[bool]

    def incidents(self) -> list[range]:
        padded = [False, *self.labels, False]
        edges = [i for i in range(len(self.labels) + 1) if padded[i] != padded[i + 1]]
        return [range(start, end) for start, end in zip(edges[::2], edges[1::2])]

    def probation(self) -> int:
        return min(int(PROBATION_SHARE * len(self.values)), LONGEST_PROBATION)

    def is_real(self) -> bool:
        return not self.name.startswith("artificial")

    def in_order(self) -> "Series":
        order = sorted(range(len(self.times)), key=self.times.__getitem__)
        return Series(
            self.name,
            [self.times[i] for i in order],
            [self.values[i] for i in order],
            [self.labels[i] for i in order],
        )


def seconds(text: str) -> float:
    time = datetime.fromisoformat(text)
    return time.replace(tzinfo=time.tzinfo or timezone.utc).timestamp()


def read_series(path: Path, name: str, windows: Optional[list[list[str]]]) -> Series:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    reader = csv.reader(content.decode("utf-8-sig").splitlines())
    spans = [(seconds(first), seconds(last)) for first, last in windows or []]
    series = Series(name, [], [], [])
    next(reader, None)
    for row in reader:
        try:
            if not any(row) or not row[1]:
                continue
            time = seconds(row[0])
            label = (
                {"0": False, "1": True}[row[2].strip()]
                if windows is None
                else any(a <= time <= b for a, b in spans)
            )
            series.values.append(float(row[1]))
        except (ValueError, IndexError, KeyError):
            raise SystemExit(
                f"{path}, line {reader.line_num}: expected an ISO time, a number and 0 or 1"
            ) from None
        series.times.append(time)
        series.labels.append(label)
    return series


def read_folder(folder: Path, everything: bool = False) -> list[Series]:
    """Series without an incident, and NAB's artificial ones, count only for `everything`."""
    if (folder / WINDOWS_FILE).exists():
        windows = json.loads((folder / WINDOWS_FILE).read_text())
        found = [read_series(folder / name, name, spans) for name, spans in windows.items()]
    else:
        found = [read_series(path, path.name, None) for path in sorted(folder.glob("*.csv*"))]
    if not everything:
        found = [series for series in found if any(series.labels) and series.is_real()]
    if not found:
        raise SystemExit(f"{folder} has no CSV file with a labelled incident")
    return found


def events_of(flagged: Iterable[int]) -> list[list[int]]:
    """Flags with no more than SLACK rows between them are one event."""
    events: list[list[int]] = []
    for row in sorted(set(flagged)):
        if not events or row - events[-1][-1] > SLACK + 1:
            events.append([])
        events[-1].append(row)
    return events


def f1(series: Series, flagged: Iterable[int]) -> float:
    """The harmonic mean of the shares of events that are right, and of incidents that have one.

    An event is right if it begins in an incident, or if half of its rows lie in one.
    """
    incidents = [set(range(rows.start - SLACK, rows.stop + SLACK)) for rows in series.incidents()]
    labelled = set[int]().union(*incidents)
    events = events_of(flagged)
    right = [
        rows
        for rows in events
        if rows[0] in labelled or 2 * sum(row in labelled for row in rows) >= len(rows)
    ]
    if not right:
        return 0.0
    found = set[int]().union(*right)
    recall = sum(not found.isdisjoint(rows) for rows in incidents) / len(incidents)
    return 2 / (1 / recall + len(events) / len(right))
