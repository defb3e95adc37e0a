"""Makes a table of the JSON that Prometheus and CloudWatch answer with, or of a list of records."""

import json
import re
from typing import Any, Iterator

from . import Unreadable, notice
from .table import Table, find_time_columns
from .text import Cell, tidy

Record = dict[str, Any]


def is_json(text: str) -> bool:
    """Or meant to be, with a comment or a code fence above it."""
    return re.match(r'\s*((//|/\*|```).*\s+)?(\{\s*["}/]|\[\s*[\[\]{])', text) is not None


def prometheus_records(answer: Record) -> Iterator[Record]:
    if answer.get("status") == "error":
        raise Unreadable(f"it is an error from Prometheus: {answer.get('error')}")
    if answer["data"]["resultType"] != "matrix":
        raise Unreadable("it holds one instant. Ask Prometheus for a range, with query_range.")
    for warning in answer.get("warnings", []):
        notice(f"Prometheus warned: {warning}")
    for series in answer["data"]["result"]:
        if "histograms" in series:
            raise Unreadable("it holds histograms. Ask for a number, as histogram_quantile gives.")
        labels = dict(series["metric"])
        name = labels.pop("__name__", "")
        pairs = ", ".join(f"{key}={value}" for key, value in sorted(labels.items()))
        for time, value in series["values"]:
            yield {"series": f"{name} {pairs}", "time": time, "value": value}


def statistics_records(answer: Record) -> Iterator[Record]:
    """From CloudWatch's get-metric-statistics, where each statistic is a series."""
    for point in answer["Datapoints"]:
        statistics = {**point, **point.get("ExtendedStatistics", {})}
        for name, value in statistics.items():
            if name not in ("Timestamp", "Unit", "ExtendedStatistics"):
                yield {"series": f"{answer.get('Label') or ''} {name}", "time": point["Timestamp"],
                       "value": value, "unit": point.get("Unit")}


def metric_data_records(answer: Record) -> Iterator[Record]:
    """From CloudWatch's get-metric-data, where neither the Id nor the Label need be unique."""
    if answer.get("NextToken"):
        notice("CloudWatch has more readings than this page of its answer.")
    for series in answer["MetricDataResults"]:
        name = f"{series.get('Id', '')} {series.get('Label') or ''}"
        if len(series["Timestamps"]) != len(series["Values"]):
            raise Unreadable(f"{name.strip()} does not have as many values as times.")
        for time, value in zip(series["Timestamps"], series["Values"]):
            yield {"series": name, "time": time, "value": value}


def records_of(document: Any) -> list[Record]:
    if isinstance(document, list):
        return [{**record} for record in document]
    if "Datapoints" in document:
        return list(statistics_records(document))
    if "MetricDataResults" in document:
        return list(metric_data_records(document))
    return list(prometheus_records(document))


def text_of(value: Any) -> str:
    return "" if value is None else tidy(value if isinstance(value, str) else json.dumps(value))


def read_json(text: str) -> Table:
    try:
        # Numbers stay as they are written, since a float cannot hold a time in nanoseconds.
        records = records_of(json.loads(text, parse_float=str, parse_int=str, parse_constant=str))
    except json.JSONDecodeError as error:
        raise Unreadable(f"line {error.lineno}: it is not valid JSON ({error.msg}).") from error
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise Unreadable("its JSON is not an answer of Prometheus or CloudWatch, nor a list of "
                         "objects with a time and a value.") from error
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names:
        raise Unreadable("it holds no readings.")
    rows = [[Cell(f"reading {number}", text_of(record.get(name))) for name in names]
            for number, record in enumerate(records, 1)]
    return Table(",", [tidy(name) for name in names], rows, find_time_columns(names, rows))
