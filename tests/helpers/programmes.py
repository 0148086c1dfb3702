"""Reads a programme from its content, and shows its events briefly."""

from tasks.conference.importer import read_programme


def reader(folder):
    """The file has no suffix, so every format is told by its content."""

    def read(content, encoding="utf-8"):
        (folder / "given").write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return read_programme(folder / "given")

    return read


def spans(programme):
    return [f"{event.start:%d %H:%M}-{event.end:%d %H:%M}" for event in programme.events]


def column(programme, name):
    return [getattr(event, name) for event in programme.events]
