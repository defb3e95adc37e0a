"""Prints a table with a line for each folder of labelled series."""
import argparse
import statistics
from pathlib import Path

from . import database
from .labelled import Series, f1, read_folder
from .refit import held_out_scores
from .scoreboard import scoreboard


def columns_for(arguments: argparse.Namespace, sets: list[list[Series]]) -> dict[str, list[float]]:
    if arguments.refit:
        return {"held-out F1": held_out_scores(arguments.refit, sets)}
    if arguments.scoreboard:
        return {"NAB score": [scoreboard(one) for one in sets]}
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
    parser.add_argument("--events", action="store_true")
    parser.add_argument("folders", nargs="+", type=Path)
    arguments = parser.parse_args()
    sets = [read_folder(folder, everything=arguments.scoreboard) for folder in arguments.folders]
    columns = columns_for(arguments, sets)
    print(f"{'folder':20}{'series':>7}" + "".join(f"{name:>13}" for name in columns))
    for k, folder in enumerate(arguments.folders):
        print(
            f"{folder.name:20}{len(sets[k]):7}"
            + "".join(f"{column[k]:13.3f}" for column in columns.values())
        )
    print(
        f"{'mean':27}" + "".join(f"{statistics.fmean(column):13.3f}" for column in columns.values())
    )


main()
