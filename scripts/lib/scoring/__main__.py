"""Prints a table with a line for each folder of labelled series."""
import argparse
import statistics
from pathlib import Path

from . import database
from .labelled import f1, read_folder
from .refit import held_out_scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refit", metavar="PROGRAM")
    parser.add_argument("folders", nargs="+", type=Path)
    arguments = parser.parse_args()
    sets = [read_folder(folder) for folder in arguments.folders]
    if arguments.refit:
        columns = {"held out": held_out_scores(arguments.refit, sets)}
    else:
        methods = {"esoc": database.by_esoc, "z-score": database.by_z_score}
        columns = {name: [statistics.fmean(map(f1, one, method(one))) for one in sets] for name, method in methods.items()}
    print(f"{'F1':20}{'series':>7}" + "".join(f"{name:>11}" for name in columns))
    for k, folder in enumerate(arguments.folders):
        print(f"{folder.name:20}{len(sets[k]):7}" + "".join(f"{column[k]:11.3f}" for column in columns.values()))
    print(f"{'mean':27}" + "".join(f"{statistics.fmean(column):11.3f}" for column in columns.values()))


main()
