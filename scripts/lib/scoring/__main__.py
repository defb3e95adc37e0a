"""Prints a table with a line for each folder of labelled series."""
import argparse
import statistics
from pathlib import Path

from . import alerts, database
from .labelled import Series, f1, read_folder
from .refit import held_out_scores
from .replay import replay
from .scoreboard import scoreboard


def alert_columns(program: str, sets: list[list[Series]]) -> dict[str, list[float]]:
    replayed = [replay(one) for one in sets]
    rows = [alerts.figures(one, [series.alerts() for series in one]) for one in replayed]
    for row, held_out in zip(rows, alerts.held_out_figures(program, replayed) if program else []):
        row |= {f"held out {name.split()[0]}": figure for name, figure in held_out.items()}
    return {name: [row[name] for row in rows] for name in rows[0]}


def columns_for(arguments: argparse.Namespace, sets: list[list[Series]]) -> dict[str, list[float]]:
    if arguments.alerts:
        return alert_columns(arguments.refit, sets)
    if arguments.planted:
        return {
            "spikes": [alerts.planted_share(one, n_rows=1, size=2) for one in sets],
            "runs": [alerts.planted_share(one, n_rows=6, size=1) for one in sets],
        }
    if arguments.refit:
        return {"held-out F1": held_out_scores(arguments.refit, sets)}
    if arguments.scoreboard:
        return {"NAB score": [scoreboard(replay(one)) for one in sets]}
    if arguments.events:
        return {
            kind: [database.events_outside_labels(one, kind) for one in sets]
            for kind in ("ramp", "flat", "scatter", "silence")
        }
    methods = {
        "F1": database.by_esoc,
        "scan's F1": database.by_scan,
        "z-score's": database.by_z_score,
    }
    return {
        name: [statistics.fmean(map(f1, one, method(one))) for one in sets]
        for name, method in methods.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refit", metavar="PROGRAM")
    parser.add_argument("--scoreboard", action="store_true")
    parser.add_argument("--alerts", action="store_true")
    parser.add_argument("--planted", action="store_true")
    parser.add_argument("--events", action="store_true")
    parser.add_argument("folders", nargs="+", type=Path)
    arguments = parser.parse_args()
    sets = [read_folder(folder, everything=arguments.scoreboard) for folder in arguments.folders]
    columns = columns_for(arguments, sets)
    print(f"{'folder':20}{'series':>7}" + "".join(f"{name:>16}" for name in columns))
    for k, folder in enumerate(arguments.folders):
        print(
            f"{folder.name:20}{len(sets[k]):7}"
            + "".join(f"{column[k]:16.3f}" for column in columns.values())
        )
    print(
        f"{'mean':27}" + "".join(f"{statistics.fmean(column):16.3f}" for column in columns.values())
    )


main()
