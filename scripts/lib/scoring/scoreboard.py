"""NAB's own score (standard profile) for alerts that are raised as each row arrives."""
import math

from .database import rows_by_series
from .labelled import Series

FALSE_ALERT_COST = 0.11
# Alerts among a file's first rows do not count.
PROBATION_SHARE = 0.15
LONGEST_PROBATION = 750

# Each row is judged by the state from the rows before it, which is learnt again as in a scan.
REPLAY = """
CREATE FUNCTION pg_temp.alerts(wanted int) RETURNS SETOF int LANGUAGE plpgsql AS $$
DECLARE
    arrived record;
    state esoc_state;
    progress esoc_progress;
    n_learnt int := 0;
    learnt_at timestamptz;
    flagged boolean;
    newest_start bigint := 0;
    latest esoc_event;
BEGIN
    FOR arrived IN SELECT * FROM readings WHERE series = wanted ORDER BY i LOOP
        IF arrived.i >= 2 * n_learnt OR arrived.ts >= learnt_at + interval '1 day' OR flagged THEN
            SELECT esoc_learn(ts, value ORDER BY i) INTO state
            FROM readings WHERE series = wanted AND i < arrived.i;
            SELECT arrived.i, arrived.ts INTO n_learnt, learnt_at;
        END IF;
        progress := esoc_continue(state, arrived.ts, arrived.value);
        state := progress.state;
        flagged := progress.points[1].is_outlier;
        latest := progress.events[cardinality(progress.events)];
        IF latest.first_n > newest_start AND latest.last_n > arrived.i THEN
            newest_start := arrived.i + 1;
            RETURN NEXT arrived.i;
        END IF;
    END LOOP;
END $$;
SELECT series, pg_temp.alerts(series) FROM (SELECT DISTINCT series FROM readings) s;"""


def worth_at(position: float) -> float:
    """From nearly 1 at a window's start (-1), through 0 at its end, to -1 long after."""
    return -1.0 if position > 3 else 2 / (1 + math.exp(5 * position)) - 1


def raw_score(series: Series, alerts: list[int]) -> tuple[float, int]:
    """Also gives the number of windows that count."""
    probation = min(math.floor(PROBATION_SHARE * len(series.values)), LONGEST_PROBATION)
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


def scoreboard(every: list[Series]) -> float:
    """0 for no alerts at all, and 100 for one at the start of each window and no others."""
    scores = list(map(raw_score, every, rows_by_series(every, REPLAY)))
    n_windows = sum(count for _, count in scores)
    return 100 * (sum(score for score, _ in scores) + n_windows) / (2 * n_windows)
