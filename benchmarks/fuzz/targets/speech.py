"""What speech is made from: text to say, WAV files, and the settings of a Piper voice. An input's start tells which."""

import contextlib
import io
import json
import re
import string
from collections.abc import Iterator

import numpy as np
import soundfile

from benchmarks.fuzz.sources import TEXT_WORDS, in_a_file
from hub.errors import HubbubError
from servers.audio.files import read_audio
from servers.synthesizer.phrasing import MAX_CHARACTERS, sentences
from servers.synthesizer.piper_settings import read_settings

MAX_BYTES = 1200
WORDS = [
    *TEXT_WORDS,
    *b"""St. ext. x12 in ft I-95 N EUR Rs. $ 1,00,000 ,50 .000 '250 " ' /- 3/4 lakh null [] 1e999 data LIST""".split(),
    *(bytes(4), b"\xff" * 4),
]


def seeds() -> Iterator[bytes]:
    yield b"At 12 St. John St. take I-95 N or Rte. 9 W. Call 555-0110x23, ext. 4-6, on Tue, 5 Mar 2024 at 9am."
    yield b"5 ft 11 in, a 15\" laptop, 10' x 12', 2 L. 12.50 EUR, 1.299,00 EUR, CHF 1'250.50, Rs. 2,50,000/-, $1-$2m"
    for subtype in ("PCM_16", "ULAW"):
        soundfile.write(wav := io.BytesIO(), np.sin(np.arange(300)) / 2, 8000, subtype, format="WAV")
        yield wav.getvalue()
        yield re.sub(rb"(?s)data....", b"data\0\0\0\0", wav.getvalue(), count=1)
    ids = {symbol: [1] for symbol in "_^$" + string.ascii_lowercase}
    settings = {"audio": {"sample_rate": 16000}, "phoneme_type": "text", "num_speakers": 2, "default_speaker_id": 1}
    settings |= {"inference": {"noise_w": 0.5}, "vowel_clusters": [["a", "i"]], "phoneme_id_map": ids}
    yield json.dumps(settings).encode()


def run(data: bytes) -> None:
    if data.startswith(b"RIF"):
        with in_a_file(data) as path, contextlib.suppress(HubbubError):
            assert np.isfinite(read_audio(path)[0]).all(), "a sample is not a number"
    elif data.startswith(b"{"):
        with in_a_file(data) as path, contextlib.suppress(HubbubError):
            read_settings(path)
    else:
        for phrases in sentences(data.decode(errors="replace")[:MAX_CHARACTERS]):
            assert re.fullmatch(r"[A-Za-z' ,]+[.?!]", " ".join(phrases)), "a voice is given more than words"
