"""Every hook that the first release documents."""

import hubbub

from .fares import fare

DATA_VERSION = 1
prepared = {}


def load(connection, path):
    lines = [line.split() for line in path.read_text().splitlines()]
    if any(len(line) != 2 for line in lines):
        raise hubbub.HubbubError("each line is an island and its miles")
    connection.exec_driver_sql("delete from islands")
    connection.exec_driver_sql("insert into islands values (?, ?)", [tuple(line) for line in lines])
    return f"{len(lines)} islands."


def companions(path):
    return [path.with_name("chart.svg")]


def build(connection):
    connection.exec_driver_sql("create table harbour as select 3 as fee, 10 as knots")


def prepare(connection):
    prepared["knots"] = connection.exec_driver_sql("select knots from harbour").scalar()


def compute(connection, about, rows):
    assert about == "island"
    assert connection.exec_driver_sql("select count(*) from harbour").scalar() == 1
    return [{**row, "minutes": 60 * row["miles"] // prepared["knots"]} for row in rows]


def complete(about, row):
    assert about == "island"
    row["fare"] = fare(row["miles"], row["fee"])
    return row["miles"] < 100
