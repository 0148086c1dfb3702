"""Reads the .onnx.json file that goes with a Piper voice's model."""

import contextlib
import json
import string
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hub.errors import HubbubError

# In the model's order: Piper's default, and our bounds.
_SCALES = {"noise_scale": (0.667, 0, 5), "length_scale": (1.0, 0.1, 10), "noise_w": (0.8, 0, 5)}
PAD, FIRST, LAST = "_", "^", "$"


@dataclass(frozen=True)
class PiperSettings:
    """`ids` has the model's numbers for each symbol. A model with one speaker takes no `speaker`."""

    rate: int
    ids: dict[str, list[int]]
    reads_letters: bool
    espeak_voice: str
    diphthongs: list[str]
    scales: list[float]
    speaker: int | None


def read_settings(file: Path) -> PiperSettings:
    try:
        return _settings(file, json.loads(file.read_bytes()))
    except OSError as error:
        raise HubbubError(f"cannot read the voice {file}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise HubbubError(f"{file}:{error.lineno}: not JSON: {error.msg}") from None
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise HubbubError(f"{file} is not the settings file of a Piper voice") from None


def _settings(file: Path, given: dict[str, Any]) -> PiperSettings:
    ids = {symbol: list(map(int, numbers)) for symbol, numbers in given["phoneme_id_map"].items()}
    # Some of Piper's trainers wrote "PhonemeType.ESPEAK".
    kind = (given.get("phoneme_type") or "espeak").lower().removeprefix("phonemetype.")
    if kind not in ("espeak", "text"):
        raise HubbubError(f"{file}: phoneme_type is {json.dumps(kind)}, and English needs espeak or text")
    needed = PAD + FIRST + LAST + (string.ascii_lowercase if kind == "text" else "")
    if missing := [symbol for symbol in needed if symbol not in ids]:
        raise HubbubError(f"{file}: the voice cannot say English, since phoneme_id_map lacks {' '.join(missing)}")
    inference = given.get("inference") or {}
    diphthongs = ["".join(vowels) for vowels in given.get("vowel_clusters") or []]
    speaker = given.get("default_speaker_id") or 0
    last_speaker = int(given.get("num_speakers", 1)) - 1
    return PiperSettings(
        rate=int(_number(file, "sample_rate", given["audio"]["sample_rate"], 8000, 96000)),
        ids=ids,
        reads_letters=kind == "text",
        espeak_voice=str((given.get("espeak") or {}).get("voice", "")),
        diphthongs=[each for each in diphthongs if each and each in ids],
        scales=[_number(file, name, inference.get(name, usual), *bounds) for name, (usual, *bounds) in _SCALES.items()],
        speaker=int(_number(file, "default_speaker_id", speaker, 0, last_speaker)) if last_speaker > 0 else None,
    )


def _number(file: Path, name: str, value: object, least: float, most: float) -> float:
    with contextlib.suppress(ValueError):
        if least <= (number := float(str(value))) <= most:
            return number
    raise HubbubError(f"{file}: {name} is a number from {least} to {most}, not {json.dumps(value)}")
