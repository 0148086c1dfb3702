"""What each recognition technique contributes, on recordings that nothing was trained or tuned on.

Every figure comes through the hub, as in `hubbub listen`. It needs the evaluation data.
"""

import argparse
import json
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from hub.wire import Keys
from hubbub.adapting.recordings import read_recordings
from hubbub.hearing import hearing_settings
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from servers.english.recognition import WHISPER_MODEL
from training.listening import Hear, listening
from training.measures import area_under_curve, calibration_error
from training.sound import NOISES, mix, noise

HELD_OUT_ORDERS = 70
# `polish` runs just before the dialogue state is stored.
NO_STATES = 'PROGRAM: polish\nRULE: --> Builtin.nop\nSET: :dialogue_state ""\n'
NO_CONCEPTS = ":weights {c :concepts 0 :piece 0}"
PLAIN = ":search trigram :enhance ()"

Line = Callable[[Samples, int], tuple[Samples, int]]


class Row(NamedTuple):
    """A technique that needs a domain, or noise, makes no difference to `word_errors`."""

    name: str
    script: str
    word_errors: bool = True
    settings: Keys | None = None


def decoder(name: str, init: str, groups: str = "decoders aligners") -> str:
    start = f"SERVER: {name}\nSTART: servers.recognizer.server:Decoder\nGROUP: {groups}\nINIT: {init}\n"
    return start + "OPERATIONS: feed estimate_fit advance partial_result finish align forget\n"


def without(*names: str) -> str:
    return "".join(f"SERVER: {name}\nRUN: never\n" for name in names)


def alone(init: str, groups: str = "decoders aligners") -> str:
    return without("female", "male", "telephone") + decoder("independent", init, groups)


def genders(init: str) -> str:
    blocks = (decoder(name, f":transform {name} :family voice {init}") for name in ("female", "male"))
    return without("independent", "telephone") + "".join(blocks)


def rows(whisper: str) -> Iterator[Row]:
    yield Row("One stock decoder, one trigram", alone(f"{PLAIN} :warps (1)", "decoders") + NO_STATES)
    yield Row("+ a warp for each voice", alone(PLAIN, "decoders") + NO_STATES)
    yield Row("+ exact rescoring of the n-best list", alone(f"{PLAIN} {NO_CONCEPTS}") + NO_STATES)
    yield Row("+ female and male decoders", genders(f"{PLAIN} {NO_CONCEPTS} :mllr 0") + NO_STATES)
    yield Row("+ their MLLR transforms", genders(f"{PLAIN} {NO_CONCEPTS}") + NO_STATES)
    yield Row("+ a trigram for each state", genders(f"{PLAIN} {NO_CONCEPTS}"), word_errors=False)
    yield Row("+ concept model and parse", genders(PLAIN), word_errors=False)
    yield Row("+ grammar search", genders(":enhance ()"), word_errors=False)
    yield Row("+ enhancement by background", genders(""), word_errors=False)
    yield Row("+ independent and telephone decoders", "")
    yield Row("One decoder, and Whisper as a second opinion", "", False, hearing_settings(None, whisper, False))
    yield Row("Whisper alone", "", False, hearing_settings(None, whisper, True))


def as_recorded(samples: Samples, rate: int) -> tuple[Samples, int]:
    return samples, rate


def phone(samples: Samples, rate: int) -> tuple[Samples, int]:
    return by_telephone(samples, rate), NARROWBAND


def in_noise(data: Path, kind: str, decibels: range, then: Line = as_recorded) -> Line:
    """With the half of the noise's recording that was not trained on."""
    random, sound = np.random.default_rng(0), noise(data, kind, WIDEBAND, held_out=True)
    return lambda samples, rate: then(mix(samples, sound, rate, random.choice(decibels), random), rate)


def word_error_rates(data: Path, hear: Hear, line: Line) -> list[float]:
    """Women's, then men's."""
    counts = {gender: np.zeros(2) for gender in "fm"}
    for audio, words, gender in read_recordings(data / "an4/eval.jsonl"):
        counts[str(gender)] += (
            Levenshtein.distance(words, hear(*line(*read_audio(audio))).get("text", "").split()),
            len(words),
        )
    return [100 * errors / words for errors, words in counts.values()]


def hear_orders(data: Path, hear: Hear, line: Line) -> list[tuple[Keys, Keys]]:
    """Each order's slots, and the turn that was heard."""
    orders = map(json.loads, (data / "coffee/orders.jsonl").read_text().splitlines()[-HELD_OUT_ORDERS:])
    return [(order["slots"], hear(*line(*read_audio(data / "coffee" / order["audio"])))["turn"]) for order in orders]


def share_right(heard: list[tuple[Keys, Keys]]) -> float:
    return 100 * sum(slots.items() <= turn["state"].items() for slots, turn in heard) / len(heard)


def technique(data: Path, row: Row) -> str:
    cells, settings = [""] * 4, row.settings or {}
    if row.word_errors:
        with listening(None, data / "an4/sentences.txt", row.script, **settings) as hear:
            cells = [f"{rate:.1f}" for line in (as_recorded, phone) for rate in word_error_rates(data, hear, line)]
    with listening("coffee", None, row.script, **settings) as hear:
        heard = [
            hear_orders(data, hear, line) for line in (as_recorded, phone, in_noise(data, "kitchen", range(6, 25, 3)))
        ]
    slots = [(turn, name, said) for own in heard for said, turn in own for name in turn["state"]]
    chances = [turn["slot_confidence"][name] for turn, name, _ in slots]
    right = [turn["state"][name] == said.get(name) for turn, name, said in slots]
    quality = f"AUC {area_under_curve(chances, right):.3f}, calibration error {calibration_error(chances, right):.3f}"
    cells += [f"{share_right(own):.1f}" for own in heard]
    return f"| {' | '.join([row.name, *cells])} |  {right.count(False)} of {len(right)} slots wrong, {quality}"


def enhancement(data: Path, kind: str) -> str:
    """Only the kitchen was recorded wideband. Every background is enhanced, or none."""
    shares = []
    for enhanced in ((), NOISES):
        with listening("coffee", None, genders(f":enhance ({' '.join(enhanced)})")) as hear:
            line = in_noise(data, kind, range(6, 13, 3), as_recorded if kind == "kitchen" else phone)
            shares.append(f"{share_right(hear_orders(data, hear, line)):.1f}")
    return f"| {kind} | {' | '.join(shares)} |"


def level(data: Path, peak: float) -> str:
    """A peak above 1 is clipped."""
    with listening("coffee", None, genders("")) as hear:
        heard = hear_orders(data, hear, lambda samples, rate: (samples * (peak / np.abs(samples).max()), rate))
    return f"| {20 * np.log10(peak):+.0f} dB | {share_right(heard):.1f} |"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="the folder of the evaluation data")
    options.add_argument("--whisper", default=WHISPER_MODEL, help="a Whisper model's name or folder")
    options.add_argument("--only", choices=("techniques", "enhancement", "levels"))
    args = options.parse_args()
    with ProcessPoolExecutor(2) as workers:
        parts: dict[str, Callable[[], Iterator[str]]] = {
            "techniques": lambda: workers.map(partial(technique, args.data), rows(args.whisper)),
            "enhancement": lambda: workers.map(partial(enhancement, args.data), NOISES),
            "levels": lambda: workers.map(partial(level, args.data), (0.01, 0.5, 2.0)),
        }
        for name in [args.only] if args.only else parts:
            print(name, flush=True)
            for line in parts[name]():
                print(line, flush=True)


if __name__ == "__main__":
    main()
