"""What the headings of a spreadsheet's columns mean."""

import re
from dataclasses import dataclass

from .prose import folded

# The first heading that a sheet has is used.
_HEADINGS = {
    "title": "title talk_title paper_title presentation_title proposal_title event_title session_title event_name "
    "talk_name titel titre titulo subject talk paper presentation event activity summary topic item what session_name "
    "name session agenda programme program description",
    "date": "date start_date event_date session_date datum fecha day conference_day tag jour dia",
    "start": "start_time start starts starts_at begin begins begin_time from time times time_slot slot date_time "
    "date_and_time start_date_time time_start event_start session_start scheduled_at when hours beginn uhrzeit zeit "
    "debut heure hora inicio",
    "end": "end_time end ends ends_at finish finish_time to until end_date_time time_end event_end ende fin",
    "end_date": "end_date",
    "duration": "duration length minutes mins duration_minutes duration_min duration_mins dauer duree",
    "room": "room room_name location venue hall place where stage raum ort saal salle lieu sala",
    "speakers": "speakers speaker speaker_names speaker_name presenters presenter presenter_name presented_by authors "
    "author author_names persons people who by referent referenten sprecher intervenant intervenants ponente name",
    "given_name": "first_name speaker_first_name given_name",
    "surname": "last_name speaker_last_name surname family_name",
    "session": "session session_name session_title track track_name theme stream topic category strand",
    "label": "type kind event_type session_type submission_type presentation_type format typ category",
    "abstract": "abstract description summary details synopsis beschreibung resume notes",
    "id": "guid uid id paper_id talk_id submission_id proposal_id event_id code",
    "zone": "time_zone tz zone",
    "status": "status state proposal_state",
}
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_FURTHER_SPEAKER = re.compile(r"co(speaker|presenter|author)s?\d*|(speaker|presenter|author)\d+")


@dataclass(frozen=True)
class Header:
    cells: list[str]
    columns: dict[str, int]
    speakers: list[int]

    def aside(self, field: str) -> str:
        """Find what a heading has in brackets, as the CEST of "Start (CEST)"."""
        found = _ASIDE.search(self.cells[self.columns[field]]) if field in self.columns else None
        return found[1] if found else ""

    def unused(self) -> list[str]:
        used = {*self.columns.values(), *self.speakers}
        return [" ".join(cell.split()) for at, cell in enumerate(self.cells) if cell and at not in used]

    def missing(self) -> list[str]:
        needed = {"the title": ["title"], "the time": ["start", "date"]}
        return [what for what, fields in needed.items() if self.columns.keys().isdisjoint(fields)]


def read_header(cells: list[str]) -> Header:
    names = [folded(_ASIDE.sub("", cell)).replace(" ", "") for cell in cells]
    columns: dict[str, int] = {}
    for field, headings in _HEADINGS.items():
        found = (names.index(name) for name in headings.replace("_", "").split() if name in names)
        if (at := next((at for at in found if at not in columns.values()), None)) is not None:
            columns[field] = at
    speakers = [
        at for at, name in enumerate(names) if at == columns.get("speakers") or _FURTHER_SPEAKER.fullmatch(name)
    ]
    return Header(cells, columns, speakers)
