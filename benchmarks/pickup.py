"""How often a person who picks up is taken for a machine, and a machine for a person.

Nobody here is really answering a phone. Synthesized speech stands in, and recordings of about the right length.
"""

import argparse
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, Samples
from servers.audio.files import read_audio
from servers.audio.g711 import MU_LAW
from servers.audio.live.line import LiveLines
from servers.audio.live.pickup import BeepDetector, Pickup
from servers.audio.live.timing import Timing

BLOCK = 160
VOICES = ("slt", "rms", "awb", "kal16")
PEOPLE = (
    "Hello?",
    "Yes?",
    "Hello, this is Ada.",
    "Ada speaking.",
    "Good morning, Smith residence.",
    "Hi, who is this?",
)
MACHINES = (
    "Hi, you have reached Ada. I can't come to the phone, so leave a message.",
    "Your call has been forwarded to an automated voice messaging system.",
    "The person you are calling is not available. Please try again later.",
    "Hello. Nobody is home. Please leave your name and number.",
    "This is Ada, leave a message after the tone.",
)


def recorded(paths: Iterable[Path]) -> Iterator[Samples]:
    return (pcm.resample(*read_audio(path), NARROWBAND) for path in paths)


def trimmed(sound: Samples) -> Samples:
    levels = pcm.block_levels(sound, BLOCK)
    loud = np.flatnonzero(levels > levels.max() / 10)
    return sound[loud[0] * BLOCK : (loud[-1] + 1) * BLOCK]


def synthesized(texts: Iterable[str]) -> Iterator[Samples]:
    with tempfile.TemporaryDirectory() as folder:
        for text in texts:
            for voice in VOICES:
                subprocess.run(
                    ["flite", "-voice", voice, "-t", text, "-o", (path := Path(folder, "a.wav"))], check=True
                )
                yield from recorded([path])


def judge(speech: Samples, noise: Samples, lines: LiveLines) -> tuple[str, bool]:
    """Give who seems to have picked up, and whether any of the sound passed for a beep."""
    sound = np.pad(speech * 0.3 / np.abs(speech).max(), (NARROWBAND // 2, 3 * NARROWBAND))
    sound = MU_LAW.decode(MU_LAW.encode(sound + np.resize(noise, len(sound))))
    line, pickup, beeps = lines.take(NARROWBAND, None), Pickup(Timing()), BeepDetector(NARROWBAND)
    has_beeped = False
    for block in sound[: len(sound) // BLOCK * BLOCK].reshape(-1, BLOCK):
        has_beeped |= beeps.feed(block)
        if not pickup.who:
            pickup.hear(line.overhear(block), has_beeped)
    line.hang_up("judged")
    return pickup.who or "undecided", has_beeped


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the evaluation data")
    data = parser.parse_args().data
    orders = [trimmed(sound) for sound in recorded(sorted((data / "coffee").glob("????????.flac")))]
    pause = pcm.silence(0.4, NARROWBAND)
    sets = {
        "people, synthesized": list(synthesized(PEOPLE)),
        "people: single digits": list(recorded(sorted((data / "digits").glob("*_*")))),
        "machines, synthesized": list(synthesized(MACHINES)),
        "machines: two orders": [
            np.concatenate([a, pause, b]) for a, b in zip(orders[::2], orders[1::2], strict=False)
        ],
    }
    street = next(recorded((data / "noise").glob("*street*")))
    lines = LiveLines(lambda *_, **__: None, "", Timing(), 1)
    for place, level in (("quiet", 0.0005), ("street", 0.01)):
        for name, sounds in sets.items():
            verdicts = [judge(sound, street * level / street.std(), lines) for sound in sounds]
            counts = dict(Counter(who for who, _ in verdicts))
            print(f"{place}, {name}: {counts}, {sum(beeped for _, beeped in verdicts)} false beeps")


if __name__ == "__main__":
    main()
