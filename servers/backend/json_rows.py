"""Finds the rows in a service's JSON, and gives their cells the forms that slots have."""

import datetime as dt
import json
import logging
import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from servers.domain.feeds import Column
from servers.messages.acts import Row
from servers.tables.cells import read_date, read_time, split_moment
from servers.web_service import ServiceError

MAX_TEXT = 1000
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?)?")
_WHOLE_MINUTE = re.compile(r"\d\d:\d\d:00")
# As seconds since 1970 this is in the year 5138, so anything larger is milliseconds.
_LATEST_SECOND = 1e11

log = logging.getLogger("hubbub.backend")


def read_json(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise ServiceError("its answer is not JSON") from None


def field_at(found: Any, path: str) -> Any:
    """Follow a path such as `names.0.family`. None if it leads nowhere."""
    for name in filter(None, path.split(".")):
        if isinstance(found, list) and name.isdecimal():
            found = found[int(name)] if int(name) < len(found) else None
        else:
            found = found.get(name) if isinstance(found, dict) else None
    return found


def items_at(answer: Any, path: str) -> list[Any]:
    """Find an answer's rows. A path goes on through each item of a list, and a name that ends in ? may be absent."""
    if not path and isinstance(answer, dict):
        lists = [name for name, value in answer.items() if isinstance(value, list) and name not in ("error", "errors")]
        if len(lists) != 1:
            raise ServiceError(f"a Rows: line has to say where the rows are; the answer has {_fields_of(answer)}")
        return list(answer[lists[0]])
    if not (path or isinstance(answer, list)):
        raise ServiceError("its answer is neither a list nor an object")
    found = _flat([answer])
    for step in filter(None, path.split(".")):
        name = step.removesuffix("?")
        having = [one for one in found if isinstance(one, dict) and name in one]
        if found and not having and name == step:
            raise ServiceError(f"its answer has no field {name} there; it has {_fields_of(found[0])}")
        found = _flat(one[name] for one in having)
    return found


def _flat(values: Iterable[Any]) -> list[Any]:
    return [one for value in values for one in (value if isinstance(value, list) else [value]) if one is not None]


def _fields_of(found: Any) -> str:
    return tidy(", ".join(found))[:200] if isinstance(found, dict) and found else "no fields"


def sound_rows(items: list[Any], read: Callable[[Any], Row], source: str) -> list[Row]:
    """Read each item as a row. One that raises ValueError is left out, unless all do."""
    rows, faults = [], []
    for number, item in enumerate(items, 1):
        try:
            rows.append(read(item))
        except ValueError as error:
            faults.append(f"row {number}: {error}")
    if faults and not rows:
        raise ServiceError(faults[0])
    if faults:
        log.warning("%s: %d of %d rows were left out; %s", source, len(faults), len(items), faults[0])
    return rows


def row_of(item: Any, columns: dict[str, Column], zone: dt.tzinfo | None) -> Row:
    """Take these columns from an item, or with none each of its plain fields. An error quotes no cell."""
    if columns:
        found = {name: (field_at(item, column.path), column.kind) for name, column in columns.items()}
    else:
        fields = item if isinstance(item, dict) else {"value": item}
        found = {tidy(name): (cell, "") for name, cell in fields.items() if not isinstance(cell, dict | list)}
    row = {}
    for name, (cell, kind) in found.items():
        try:
            row[name] = _cell(cell, kind, zone)
        except (ValueError, OverflowError, OSError):
            raise ValueError(f"{name} is not a {kind or 'plain value'}") from None
    if all(cell is None for cell in row.values()) or row.get("value", "") is None:
        raise ValueError(f"it has no value; its fields are {_fields_of(item)}")
    # With no label, a row is called by its value.
    return {name: cell for name, cell in row.items() if cell is not None or name != "label"}


def tidy(text: str) -> str:
    """Make text one printable line, with a plain space for each odd one."""
    words = ("".join(filter(str.isprintable, word)) for word in text.split())
    return " ".join(filter(None, words))[:MAX_TEXT]


def local(moment: dt.datetime, zone: dt.tzinfo | None) -> str:
    """Write a moment as the domain's clock shows it."""
    return (moment.astimezone(zone) if moment.tzinfo else moment).replace(tzinfo=None).isoformat(timespec="minutes")


def _cell(cell: Any, kind: str, zone: dt.tzinfo | None) -> Any:
    if isinstance(cell, list) and not any(isinstance(one, dict | list) for one in cell):
        cell = ", ".join(map(str, cell))
    if isinstance(cell, dict | list):
        raise ValueError
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)) or (kind and cell == ""):
        return None
    text = tidy(str(cell))
    if kind == "number":
        return _cell(int(text) if text.lstrip("-").isdecimal() else float(text), "", zone)
    if kind == "text":
        return text
    if kind or _MOMENT.fullmatch(text):
        return _when(text, kind, zone)
    # The hub's frames hold no larger number.
    if isinstance(cell, str) or abs(cell) >= 1 << 63:
        return text[:5] if _WHOLE_MINUTE.fullmatch(text) else text
    return cell


def _when(text: str, kind: str, zone: dt.tzinfo | None) -> str:
    if _MOMENT.fullmatch(text):
        moment = local(dt.datetime.fromisoformat(text), zone)
    elif re.fullmatch(r"\d{9,13}(?:\.\d+)?", text):
        seconds = float(text) / (1000 if float(text) > _LATEST_SECOND else 1)
        moment = local(dt.datetime.fromtimestamp(seconds, dt.UTC), zone)
    else:
        day = "" if kind == "time" else read_date(text, None).isoformat()
        clock = "" if kind == "date" else "{:02}:{:02}".format(*divmod(read_time(split_moment(text)[1]), 60))
        return "T".join(filter(None, (day, clock)))
    return {"date": moment[:10], "time": moment[11:]}.get(kind, moment)
