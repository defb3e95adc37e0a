"""The demo's file reader, on files as people and tools save them. Prints one TAP line for each."""

import csv
import json
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta

PLAIN = "timestamp,value\n2024-01-13 00:00:00,1234.5\n2024-01-13 13:05:00,-0.25\n"
ROWS = "2024-01-13T00:00:00,1234.5\n2024-01-13T13:05:00,-0.25\n"
UTC_ROWS = ROWS.replace(":00,", ":00+00:00,")

# One series: its times and values.
READ = {
    "plain": (PLAIN, ROWS),
    "byte-order mark": ("\ufeff" + PLAIN, ROWS),
    "UTF-16": (PLAIN.encode("utf-16"), ROWS),
    "UTF-16 without a mark": (PLAIN.encode("utf-16-be"), ROWS),
    "a code page": (PLAIN.replace("value", "°C").encode("cp1252"), ROWS),
    "CRLF and blank rows": (PLAIN.replace("\n", "\r\n,\r\n\r\n"), ROWS),
    "no header": (PLAIN[16:], ROWS),
    "a title": ("CPU report\nExported,2024-02-01\n\n" + PLAIN, ROWS),
    "a row of units": (PLAIN.replace("value\n", "value\nUTC,ms\n"), ROWS),
    "a repeated header": (PLAIN.replace("5\n2", "5\ntimestamp,value\n2"), ROWS),
    "decimal commas": ("Zeit;Wert\n13.01.2024 00:00;1.234,5\n13.01.2024 13:05;-0,25\n", ROWS),
    "American": ('v,when\n"1,234.5",1/13/2024 12:00 AM\n-0.25,1/13/2024 1:05 PM\n', ROWS),
    "date, time and unit": ("13 Jan 2024\t0:00\t1234.5 %\n13 Jan 2024\t13:05\t-0.25 %\n", ROWS),
    "date and hour": ("date,hour,y\n2024-01-13,7,1\n", "2024-01-13T07:00:00,1.0\n"),
    "Unix seconds": ("t,y\n1705104000,1234.5\n1705151100,-0.25\n", UTC_ROWS),
    "Unix milliseconds": ("t,y\n1705104000000,1234.5\n1705151100000,-0.25\n", UTC_ROWS),
    "serial dates": ("when,y\n45304,1234.5\n45304.545139,-0.25\n", ROWS),
    "serial dates beside large values": ("date,y\n45304,1705104000\n",
                                         "2024-01-13T00:00:00,1705104000.0\n"),
    "a missing value": (PLAIN.replace("-0.25", "N/A"), ROWS.replace("-0.25", "")),
    "undefined": (PLAIN.replace("-0.25", "undefined"), ROWS.replace("-0.25", "")),
    "an error cell": ("v,t\n1234.5,2024-01-13 00:00\n#DIV/0!,2024-01-13 13:05\n",
                      ROWS.replace("-0.25", "")),
    "a zone": ("2024-01-13T00:00-03:30,1\n", "2024-01-13T00:00:00-03:30,1.0\n"),
    "a total below": (PLAIN + "Grand Total,1705104000\n", ROWS),
    "a total above": (PLAIN.replace("value\n", "value\nTotal,1234.25\n"), ROWS),
    "a total without a name": (PLAIN + ",1234.25\n", ROWS),
    "a footer": (PLAIN + "(2 rows)\n", ROWS),
    "an index": (",ts,y\n7,2024-01-13 00:00,1234.5\n9,2024-01-13 13:05,-0.25\n", ROWS),
    "an index at the end": ("t,y,\n2024-01-13 00:00,1234.5,0.0\n2024-01-13 13:05,-0.25,1.0\n",
                            ROWS),
    "Kibana": ('@timestamp,Count\n"Jan 13, 2024 @ 13:05:00.000","5,168"\n',
               "2024-01-13T13:05:00,5168.0\n"),
    "a list of records": (json.dumps([{"t": 1705104000, "y": 1234.5},
                                      {"t": 1705151100, "y": -0.25}]), UTC_ROWS),
}


def at(seconds):
    return (datetime(2024, 1, 13) + timedelta(seconds=seconds)).isoformat()


def table(header, *patterns, count=12, step=300):
    """Each pattern gives a row at each step, with {0} for its time and {1} for one 7 s later."""
    return header + "\n" + "".join(pattern.format(at(k * step), at(k * step + 7)) + "\n"
                                   for k in range(count) for pattern in patterns)


def column(*cells):
    return "t,y\n" + "".join(f"{at(k)},{cell}\n" for k, cell in enumerate(cells))


def labelled(name, labels, step=300):
    return f"t,{name},y\n" + "".join(f"{at(k * step)},{label},1.5\n"
                                     for k, label in enumerate(labels))


INFLUX = """#group,false,false,true,false,false,true,true
,result,table,_start,_time,_value,_field,host
,,0,2024-01-01T00:00:00Z,2024-01-13T00:00:00Z,1,load,a
,,0,2024-01-01T00:00:00Z,2024-01-13T00:05:00Z,2,load,a

#group,false,false,true,false,false,true,true,true
,result,table,_start,_time,_value,_field,disk,host
,,1,2024-01-01T00:00:00Z,2024-01-13T00:00:00Z,3,used,sda,a
,,1,2024-01-01T00:00:00Z,2024-01-13T00:05:00Z,4,used,sda,a
"""
PROMETHEUS = {"status": "success", "data": {"resultType": "matrix", "result": [
    {"metric": {"__name__": "up", "job": job}, "values": [[1705104000.5, "1"], [1705104060, last]]}
    for job, last in (("a", "NaN"), ("b", "2"))]}}
STATISTICS = {"Label": "CPU", "Datapoints": [
    {"Timestamp": at(seconds), "Sum": seconds, "ExtendedStatistics": {"p99": 2}, "Unit": "Percent"}
    for seconds in (60, 0)]}
METRIC_DATA = {"MetricDataResults": [
    {"Id": name, "Label": "CPU", "Timestamps": [at(60), at(0)], "Values": [2, 1]}
    for name in ("m1", "m2")]}
ONES, TWOS = [1] * 12, [2] * 12

# The name and the values of each series.
SERIES = {
    "a wide table": (table("t,a,b", "{0},1,2"), {"a": ONES, "b": TWOS}),
    "numbers for names": (table("Time,200,5xx", "{0},1,2"), {"200": ONES, "5xx": TWOS}),
    "one name twice": (table("t,a,a", "{0},1,2"), {"column 2 (a)": ONES, "column 3 (a)": TWOS}),
    "a long table": (table("t,box,value", "{0},a,1", "{0},b,2"), {"a": ONES, "b": TWOS}),
    "hosts seconds apart": (table("t,box,value", "{0},a,1", "{1},b,2"), {"a": ONES, "b": TWOS}),
    "a name in two encodings": (table("t,é,ü", "{0},1,2").encode().replace(b"\xc3\xbc", b"\xfc"),
                                {"é": ONES, "ü": TWOS}),
    "numbered hosts": (table("t,core,y", "{0},0,1", "{1},1,2"),
                       {"core 0 y": ONES, "core 1 y": TWOS}),
    "hosts with one row": (table("t,host,value", "{0},a,1", "{0},b,2", count=1),
                           {"a": [1], "b": [2]}),
    "long and wide": (table("t,host,x,y", "{0},a,1,2", "{0},b,2,1"),
                      {"a x": ONES, "a y": TWOS, "b x": TWOS, "b y": ONES}),
    "two keys": (table("t,p,q,value", "{0},a,x,1", "{0},a,y,2", "{0},b,x,2", "{0},b,y,1"),
                 {"a x": ONES, "a y": TWOS, "b x": TWOS, "b y": ONES}),
    "a status": (labelled("state", "aaabaaaabbaa"), {"y": [1.5] * 12}),
    "weekdays": (labelled("w", "Sat Sun Mon Tue Wed Thu Fri".split() * 3, 86400),
                 {"y": [1.5] * 21}),
    "durations": (column("750 ms", "1.38 s", "2 mins", "500 µs", "0", "1 ms"),
                  {"y (ms)": [750, 1380, 120000, 0.5, 0, 1]}),
    "binary prefixes": (column("900 MiB", "1.5 GiB", "512 KiB"), {"y (MiB)": [900, 1536, 0.5]}),
    "decimal prefixes": (column("900 MB/s", "1.5 GB/s"), {"y (MB/s)": [900, 1500]}),
    "megabytes of 1024": (column("1010MB", "1.5GB"), {"y (MB)": [1010, 1536]}),
    "short counts": (column("750", "1.38 K", "2 Mil"), {"y": [750, 1380, 2e6]}),
    "rates": (column("750 req/s", "1.38K req/s"), {"y (req/s)": [750, 1380]}),
    "thousands marks": (column("980", '"1,020"'), {"y": [980, 1020]}),
    "a column of units": (f"t,y,unit\n{at(0)},750,ms\n{at(1)},2,s\n", {"y (ms)": [750, 2000]}),
    "Influx": (INFLUX, {"load": [1, 2], "used": [3, 4]}),
    "Prometheus": (json.dumps(PROMETHEUS), {"up job=a": [1, None], "up job=b": [1, 2]}),
    "CloudWatch statistics": (json.dumps(STATISTICS), {"CPU Sum": [0, 60], "CPU p99": [2, 2]}),
    "CloudWatch data": (json.dumps(METRIC_DATA), {"m1 CPU": [1, 2], "m2 CPU": [1, 2]}),
}
REFUSED = {
    "day or month": ("01/02/2024,1\n", "--dates"),
    "decimal or thousands": ("2024-01-13;1.234\n", "--decimal"),
    "a date or a count": ("t,y\n45304,1\n45305,2\n", "--dates excel"),
    "a label or a series": (labelled("box", "ab" * 6), "--series 2"),
    "unquoted decimal commas": (PLAIN.replace(".", ","), "line 2: expected 2 fields"),
    "the same without a header": (PLAIN[16:].replace(".", ","), "one number with a comma"),
    "a bad first row": ("2024-01-1x,1\n2024-01-14,2\n", "line 1"),
    "a bad last row": (PLAIN + "2024-01-1x,3\n", 'line 4: "2024-01-1x" is not a time'),
    "a bad value": (PLAIN.replace("-0.25", "high"), 'line 3: "high" is not a number'),
    "an index without values": (",t,y\n0,2024-01-13,\n1,2024-01-14,\n", "no column holds values"),
    "a huge value": (column("1e999"), "too large"),
    "unlike units": (column("900 ms", "1 MB"), "another unit"),
    "thousandths or millions": (column("900", "1m"), "another unit"),
    "mixed zones": (PLAIN.replace("05:00", "05:00Z"), "time zone"),
    "times without dates": ('"@timestamp per 30 minutes",Count\n"02:30",5\n"03:00",7\n',
                            '"02:30" is a time of day without a date'),
    "no such day": ("2024-02-30,1\n", "is not a time"),
    "a workbook": (b"PK\x03\x04", "workbook"),
    "cut JSON": (json.dumps(PROMETHEUS)[:-9], "not valid JSON"),
    "other JSON": ('{"a": 1}', "not an answer"),
    "an instant": ('{"data": {"resultType": "vector", "result": []}}', "query_range"),
    "an error": ('{"status": "error", "error": "timed out"}', "timed out"),
    "nothing": ("", "empty"),
}
WITH_OPTIONS = {
    "--dates=mdy --decimal=, --value=b": ("t;a;b\n01/02/2024;7;1.234\n", {"b": [1234]}),
    "--value=y": (labelled("db-server", "111211112211"), {"y": [1.5] * 12}),
    "--dates=excel": ("t,y\n45304,1\n", {"y": [1]}),
    "--series=box": (labelled("box", "ab" * 6), {"a y": [1.5] * 6, "b y": [1.5] * 6}),
    "--series=none": (labelled("box", "ab" * 6), {"y": [1.5] * 12}),
}


def run(content, options=()):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content if isinstance(content, bytes) else content.encode())
        file.flush()
        return subprocess.run([sys.executable, "-Bm", "series_file", file.name, *options],
                              cwd="scripts/lib", capture_output=True, encoding="utf-8", check=False)


def rows_of(result):
    return "".join(f"{time},{value}\n" for _, time, value in csv.reader(result.stdout.splitlines()))


def series_of(result):
    found = {}
    for name, _, value in csv.reader(result.stdout.splitlines()):
        found.setdefault(name, []).append(float(value) if value else None)
    return found


def results():
    for name, (content, rows) in READ.items():
        result = run(content)
        yield f"reads {name}", rows_of(result) == rows and len(series_of(result)) == 1, result
    for name, (content, series) in SERIES.items():
        result = run(content)
        yield f"reads {name}", series_of(result) == series, result
    for name, (content, cause) in REFUSED.items():
        result = run(content)
        named = result.stderr.splitlines()[-1:]
        yield f"refuses {name}", not result.stdout and any(
            line.startswith("Cannot read") and cause in line for line in named), result
    for options, (content, series) in WITH_OPTIONS.items():
        result = run(content, options.split())
        yield f"takes {options}", series_of(result) == series, result


for number, (name, passed, result) in enumerate(results(), 1):
    print(f"ok {number} - {name}" if passed else f"not ok {number} - {name}\n# {result}")
