"""Reads a programme from any of the formats in docs/programmes.md."""

from pathlib import Path

from hub.sources import decode_text, encoding_of
from servers.common.task.tables import read_cells

from .draft import Draft, Entry
from .frab import moment
from .programme import Programme
from .prose import split_names
from .schedule_xml import read_xml
from .zones import zone_named


def read_programme(path: Path) -> Programme:
    draft, data = Draft(path), path.read_bytes()
    text = decode_text(data, path)
    if text.lstrip().startswith("<"):
        read_xml(draft, data.decode(encoding_of(data)))
        return draft.finish()
    name, zone = text.split("\n")[:2]
    draft.name, draft.zone = name, zone_named(zone.partition(":")[2])
    for line, (day, start, end, room, session, label, title, speakers, abstract) in read_cells(path)[1]:
        with draft.reading(line):
            times = moment(f"{day} {start}"), moment(f"{day} {end or start}")
            draft.add(Entry(title, *times, "", room, split_names(speakers), session, label, abstract))
    return draft.finish()
