"""NAB's own score (standard profile) for a scan's alerts."""
import math

from .labelled import Series
from .replay import Replayed

FALSE_ALERT_COST = 0.11


def worth_at(position: float) -> float:
    """From nearly 1 at a window's start (-1), through 0 at its end, to -1 long after."""
    return -1.0 if position > 3 else 2 / (1 + math.exp(5 * position)) - 1


def raw_score(series: Series, alerts: list[int]) -> tuple[float, int]:
    """Also gives the number of windows that count."""
    probation = series.probation()
    windows = [window for window in series.incidents() if window.stop > probation]
    worths = {window: -1.0 for window in windows}
    score = 0.0
    for row in (row for row in alerts if row >= probation):
        last = max(
            (window for window in windows if window.start <= row),
            key=lambda window: window.start,
            default=None,
        )
        if last is None:
            score -= FALSE_ALERT_COST
        elif row in last:
            worths[last] = max(worths[last], worth_at((row - last.stop) / len(last)) / worth_at(-1))
        else:
            score += FALSE_ALERT_COST * worth_at((row - last.stop + 1) / max(len(last) - 1, 1))
    return score + sum(worths.values()), len(windows)


def scoreboard(replayed: list[Replayed]) -> float:
    """0 for no alerts at all, and 100 for one at the start of each window and no others."""
    scores = [raw_score(one.series, [rows[-1] for rows in one.alerts()]) for one in replayed]
    n_windows = sum(count for _, count in scores)
    return 100 * (sum(score for score, _ in scores) + n_windows) / (2 * n_windows)
