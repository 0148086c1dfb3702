"""A running record: one HTML file to print, with the sound of each miscue inside it."""

import base64
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import jinja2
import numpy as np

from servers.acoustics.pcm import Samples
from servers.english.words import bare
from servers.reading.records.figures import PROBLEMS, figures_of, percent
from servers.reading.records.marks import Miscue, miscues_of
from servers.reading.records.readers import Reading, to_flac

_MARGIN_SECONDS = 0.25
_LONGEST_CLIP_SECONDS = 8
_UNREAD_WORDS_SHOWN = 25
_MARKS = {
    "correct": "✓",
    "mispronounced": "mp",
    "substituted": "sub",
    "omitted": "—",
    "repetition": "R",
    "false_start": "fs",
    "self_correction": "SC",
    "insertion": "ins",
}


class _Cell(NamedTuple):
    """A word with its mark above it. `miscue` is a number in the list of miscues."""

    kind: str
    text: str
    miscue: int | None


def running_record(reading: Reading, samples: Samples, rate: int) -> bytes:
    assessment = reading.assessment
    miscues = miscues_of(assessment)
    unread = reading.words[assessment["reached"] :]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = percent
    page = environment.get_template("running_record.html").render(
        reading=reading,
        date=datetime.fromtimestamp(reading.time).strftime("%Y-%m-%d %H:%M"),
        figures=figures_of(assessment),
        problem=PROBLEMS.get(assessment.get("problem", "")),
        cells=_cells(reading.words[: assessment["reached"]], miscues),
        unread=" ".join(unread[:_UNREAD_WORDS_SHOWN]) + " …" * (len(unread) > _UNREAD_WORDS_SHOWN),
        marks=_MARKS,
        miscues=miscues,
        clips=[_clip(samples, rate, miscue) for miscue in miscues],
    )
    return page.encode(errors="replace")


def _cells(words: list[str], miscues: list[Miscue]) -> list[_Cell]:
    places = [[_Cell("correct" if bare(word) else "punctuation", word, None)] for word in words] + [[]]
    for number, miscue in reversed(list(enumerate(miscues, 1))):
        if not miscue.length:
            places[min(miscue.at, len(words))].insert(0, _Cell(miscue.kind, "‸", number))
        for index in range(miscue.at, miscue.at + miscue.length):
            places[index][-1] = _Cell(miscue.kind, words[index], number)
    return [cell for place in places for cell in place]


def _clip(samples: Samples, rate: int, miscue: Miscue) -> str:
    """Cut out a miscue's sound, as FLAC in Base64. A long one is mostly a pause, so its middle is dropped."""
    sound = samples[max(0, int((miscue.start - _MARGIN_SECONDS) * rate)) : int((miscue.end + _MARGIN_SECONDS) * rate)]
    half = _LONGEST_CLIP_SECONDS * rate // 2
    if len(sound) > 2 * half:
        sound = np.concatenate([sound[:half], sound[-half:]])
    return base64.b64encode(to_flac(sound, rate)).decode()
