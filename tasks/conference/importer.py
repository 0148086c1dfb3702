"""Reads a programme from any format in docs/domains/conference.md, which it tells by the content."""

import re
from pathlib import Path

from hubbub import toolkit
from hubbub.toolkit import encoding_of, read_bytes, read_rows, read_text

from .draft import MAX_BYTES, Draft
from .programme import Programme
from .schedule_json import read_json
from .schedule_xml import read_xml
from .sheets import Sheet, read_sheets

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "this is an old or password-protected Office file; save it as xlsx or CSV",
    b"%PDF": "this is a PDF; export the programme as schedule XML or JSON, iCalendar, CSV or xlsx",
}
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
# Some calendars fold a line between the bytes of one letter.
_FOLD_IN_A_LETTER = re.compile(rb"(\r?\n[ \t])([\x80-\xbf]+)")


def read_programme(path: Path) -> Programme:
    draft = Draft(path)
    if (sheets := toolkit.read_sheets(path)) is not None:
        draft.notes += [f"The sheet {sheet.name} is hidden, and was not read." for sheet in sheets if sheet.is_hidden]
        read_sheets(draft, [Sheet(sheet.name, sheet.rows) for sheet in sheets if not sheet.is_hidden])
        return draft.finish()
    text = _decoded(draft, read_bytes(path, MAX_BYTES))
    head = text.lstrip()[:100]
    if head.startswith("<"):
        read_xml(draft, text)
    elif re.match(r'\{\s*["}]|\[\s*[{\]]', head) or (path.suffix.lower() == ".json" and head.startswith(tuple("{[/`"))):
        read_json(draft, text)
    elif head.upper().startswith("BEGIN:V"):
        from .ical import read_calendar  # Likewise icalendar.

        read_calendar(draft, text)
    else:
        read_sheets(draft, [Sheet("", read_rows(path, header=False))])
    return draft.finish()


def _decoded(draft: Draft, data: bytes) -> str:
    """Decode a file. Unlike `read_text`, this keeps no-break spaces and the like, so titles stay as spelled."""
    for mark, cause in _NOT_READ.items():
        if data.startswith(mark):
            raise draft.error(cause)
    if b"BEGIN:VCALENDAR" in data[:100]:
        data = _FOLD_IN_A_LETTER.sub(rb"\2\1", data)
    encoding = encoding_of(data)
    declared = found[1].decode() if (found := _DECLARED_ENCODING.match(data)) else "utf"
    if encoding == "cp1252":
        if declared.lower().startswith(("utf", "us-ascii")) or declared.lower() == "iso-8859-1":
            draft.notes.append("The file is not UTF-8, and was read as Windows-1252. Check the accents in names.")
            return read_text(draft.path, unpack=True)
        encoding = declared
    try:
        return re.sub(r"\r+\n?", "\n", data.decode(encoding)).lstrip("\ufeff").rstrip("\x1a")
    except (LookupError, UnicodeError):
        raise draft.error(f"cannot read it as text in {encoding}") from None
