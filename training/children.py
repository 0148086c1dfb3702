"""The children's readings, and the transform for their voices: `python -m training.children DATA`."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from hubbub.adapting.recordings import Recording
from hubbub.adapting.voices import adapt_voices
from servers.acoustics import transforms
from servers.english.normalise import spoken_words
from servers.english.recognition import TRANSFORMS
from servers.reading.voice_profile import CHILDREN

# Experts' scores for a word, out of ten.
GOOD, BAD = 9, 6


class Reading(NamedTuple):
    audio: Path
    speaker: str
    words: list[str]
    accuracy: list[int]

    @property
    def is_held_out(self) -> bool:
        return int(self.speaker) % 3 == 0

    @property
    def is_faultless(self) -> bool:
        return min(self.accuracy) >= GOOD


def readings_in(data: Path) -> list[Reading]:
    rows = map(json.loads, (data / "children/readings.jsonl").read_text(encoding="utf-8").splitlines())
    return [Reading(data / "children" / r["audio"], r["speaker"], r["text"].split(), r["accuracy"]) for r in rows]


def main(data: Path) -> None:
    # Half are plenty for seven classes of phones.
    used = [reading for reading in readings_in(data) if reading.is_faultless and not reading.is_held_out][::2]
    adapted = adapt_voices([Recording(one.audio, spoken_words(" ".join(one.words))) for one in used], {}, print)
    transforms.save(TRANSFORMS / CHILDREN, adapted.by_band, f"{len(adapted.used)} recordings of speechocean762")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
