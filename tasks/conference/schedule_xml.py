"""Reads the schedule XML of pentabarf, frab, pretalx and wafer."""

from datetime import timedelta
from functools import partial
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .draft import DAWN, MAX_EVENTS, Draft
from .frab import Schedule
from .times import read_clock, read_moment, zone_named

MAX_ELEMENTS = 50 * MAX_EVENTS


def read_xml(draft: Draft, text: str) -> None:
    root, lines = _parse(draft, text)
    if root.tag != "schedule":
        raise draft.error(f"this XML is <{root.tag}>, not the <schedule> of frab, pentabarf or pretalx", lines[root])
    day_change = timedelta()
    if (conference := root.find("conference")) is not None:
        about = partial(_field, conference)
        draft.name = about("title") or about("acronym")
        with draft.reading(lines[conference]):
            if zone := about("time_zone_name") or about("time_zone") or about("timezone"):
                draft.zone = zone_named(zone)
            day_change = read_clock(about("day_change") or "0:00")
    schedule = Schedule(draft)
    for day in root.iterfind("day"):
        change = day_change
        if not change and "T" in day.get("start", ""):
            with draft.reading(lines[day]):
                change = read_clock(f"{read_moment(day.get('start', '')):%H:%M}")
        for room in [day, *day.iterfind("room")]:
            evening = False
            for event in room.iterfind("event"):
                with draft.reading(lines[event]):
                    speakers = [_field(person, "name") or _text(person) for person in event.iterfind("persons/person")]
                    field, name = partial(_field, event), room.get("name", "")
                    schedule.add(field, speakers, name, day.get("date", ""), DAWN if evening else change)
                    evening = evening or draft.entries[-1].start.hour >= 20
    schedule.settle_durations()
    draft.left_out["they are under no day"] += sum(1 for _ in root.iter("event")) - len(draft.entries)


def _field(element: Element, name: str) -> str:
    child = element.find(name)
    return element.get(name, "").strip() if child is None else _text(child)


def _text(element: Element) -> str:
    return "".join(element.itertext()).strip()


def _parse(draft: Draft, text: str) -> tuple[Element, dict[Element, int]]:
    """Parse XML into its tree, and each element's line."""
    parser, builder, lines = expat.ParserCreate(), TreeBuilder(), dict[Element, int]()
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        lines[builder.start(tag, attributes)] = parser.CurrentLineNumber + skipped
        if len(lines) > MAX_ELEMENTS:
            raise draft.error(f"more XML elements than the limit of {MAX_ELEMENTS:,}")

    def refuse_entity(name: str, *_: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise draft.error(f"it declares the entity {name}, and entities are not read", line)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise draft.error(f"the XML is broken: {expat.ErrorString(error.code)}", error.lineno + skipped) from None
    return builder.close(), lines
