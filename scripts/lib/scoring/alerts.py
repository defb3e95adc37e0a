"""What a person who is paged by a scan gets: on labelled incidents, and on planted ones."""
import random
import statistics
import subprocess
from dataclasses import replace

from .labelled import SLACK, Series
from .refit import N_SETTINGS, factors_of
from .replay import WEEK, Replayed, replay

N_CONSTANTS = 5
N_PLANTED = 12
FEWEST_ROWS_PLANTED = 300
ROWS_A_RUN_PLANTED = 20


def touches(rows: range, incident: range) -> bool:
    return incident.start - SLACK < rows.stop and rows.start < incident.stop + SLACK


def figures(replayed: list[Replayed], alerts: list[list[range]]) -> dict[str, float]:
    n_incidents = n_found = n_true = 0
    f1s, false_rates = [], []
    for one, raised in zip(replayed, alerts):
        first = one.series.probation()
        incidents = [rows for rows in one.series.incidents() if rows.stop > first]
        if not incidents or not one.series.is_real():
            continue
        counted = [rows for rows in raised if rows[-1] >= first + SLACK]
        found = sum(any(touches(rows, incident) for rows in counted) for incident in incidents)
        false = sum(not any(touches(rows, incident) for incident in incidents) for rows in counted)
        n_incidents += len(incidents)
        n_found += found
        n_true += len(counted) - false
        f1s.append(2 * found / (found + len(incidents) + false))
        false_rates.append(false * WEEK / max(one.times[-1] - one.times[first], 1))
    return {
        "recall": n_found / max(n_incidents, 1),
        "F1": statistics.fmean(f1s or [0]),
        "pages": n_true / max(n_found, 1),
        "false a week": statistics.fmean(false_rates or [0]),
    }


def figures_under(program: str, replayed: list[Replayed], seed: int) -> dict[str, float]:
    """With that seed's constants, on the events that the scan had after each run."""
    output = subprocess.run(
        [program, *map(str, factors_of(seed, N_CONSTANTS))],
        input="".join(f"{k} {run}\n" for k, one in enumerate(replayed) for run in one.runs),
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    ).stdout
    clocks: list[list[float]] = [[] for _ in replayed]
    for line in output.splitlines():
        clocks[int(line.split()[0])].append(float(line.split()[1]))
    return figures(replayed, [one.rows_at(own) for one, own in zip(replayed, clocks)])


def held_out_figures(program: str, sets: list[list[Replayed]]) -> list[dict[str, float]]:
    """Each set's, under the constants that give the other sets the best F1."""
    settings = [[figures_under(program, one, seed) for one in sets] for seed in range(N_SETTINGS)]
    return [
        max(settings, key=lambda scores: sum(s["F1"] for s in scores) - scores[k]["F1"])[k]
        for k in range(len(sets))
    ]


def with_faults(series: Series, n_rows: int, rise: float, draw: random.Random) -> Series:
    """One in each twelfth of the series. Only they are labelled."""
    room = len(series.values) / N_PLANTED
    starts = [int(room * (k + draw.uniform(0.2, 0.7))) for k in range(N_PLANTED)]
    raised = {start + k for start in starts for k in range(n_rows)}
    return replace(
        series,
        values=[value + rise * (i in raised) for i, value in enumerate(series.values)],
        labels=[i in raised for i in range(len(series.values))],
    )


def planted_share(every: list[Series], n_rows: int, size: float) -> float:
    """The share that alert. `size` is in ranges of the series' unlabelled rows."""
    planted = []
    for k, series in enumerate(every):
        ordinary = [value for value, label in zip(series.values, series.labels) if not label]
        if len(ordinary) >= FEWEST_ROWS_PLANTED and max(ordinary) > min(ordinary):
            rise = size * (max(ordinary) - min(ordinary))
            planted.append(with_faults(series.in_order(), n_rows, rise, random.Random(k)))
    return statistics.fmean(
        any(touches(rows, fault) for rows in one.alerts())
        for one in replay(planted, ROWS_A_RUN_PLANTED)
        for fault in one.series.incidents()
    )
