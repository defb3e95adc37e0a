"""The score on a set when the fitted constants are chosen without it."""
import random
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor

from .labelled import Series, f1

N_SETTINGS = 60
# MOST_CONSTANTS in test/bench/refit.c.
N_FACTORS = 20
# Each constant is drawn from within this factor of its value.
WIDEST_FACTOR = 1.5


def factors_of(seed: int, count: int) -> list[float]:
    draw = random.Random(seed)
    return [WIDEST_FACTOR ** draw.uniform(-1, 1) for _ in range(count)]


def scores_under(program: str, sets: list[list[Series]], seeds: range) -> list[list[float]]:
    """Each set's mean F1 under each seed's constants. test/bench/refit.c has the protocol."""
    sets = [[series.in_order() for series in one] for one in sets]
    every = [series for one in sets for series in one]
    lines = [str(len(every))]
    for series in every:
        lines.append(str(len(series.values)))
        lines += [f"{time:.0f} {value!r}" for time, value in zip(series.times, series.values)]
    lines += [" ".join(map(str, factors_of(seed, N_FACTORS))) for seed in seeds]
    output = iter(
        subprocess.run(
            [program], input="\n".join(lines), text=True, stdout=subprocess.PIPE, check=True
        ).stdout.split("\n")
    )
    return [
        [
            statistics.fmean([f1(series, map(int, next(output).split())) for series in one])
            for one in sets
        ]
        for _ in seeds
    ]


def held_out_scores(program: str, sets: list[list[Series]]) -> list[float]:
    with ThreadPoolExecutor(2) as pool:
        halves = pool.map(
            lambda first: scores_under(program, sets, range(first, N_SETTINGS, 2)), (0, 1)
        )
        settings = [scores for half in halves for scores in half]
    return [max(settings, key=lambda scores: sum(scores) - scores[k])[k] for k in range(len(sets))]
