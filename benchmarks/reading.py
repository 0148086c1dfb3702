"""How well the cursor follows children who were left out of training and tuning, and how well they are assessed.

It needs the evaluation data. docs/design/reading.md gives the method.
"""

import argparse
import os
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from benchmarks.passages import Passage, readings_by_child
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.acoustics.spectra import WIDE
from servers.acoustics.transforms import Transform
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from servers.english.normalise import spoken_words
from servers.reading.book import read_book
from servers.reading.miscues.assessor import Assessor
from servers.reading.tracking.follower import ALL_TECHNIQUES, STEP_SECONDS, Follower, Techniques, new_reader
from servers.reading.voice_profile import VoiceProfile
from training.children import readings_in
from training.sound import mix, noise

# A move that the cursor has not made after so many seconds counts as that late.
LONGEST_LAG = 3.0
OTHER_STORY, LONG_BOOK = "0005_anansi-and-turtle.md", "aesop-for-children-19994.txt"
TALK_SECONDS, LONG_SKIP, NOISE_DECIBELS, PAGE_WORDS = 20, 200, 15, 70


class Followed(NamedTuple):
    """`misses` has the cursor's distance from the true one at each step, and `speaking` whether that is in a word."""

    errors: int
    words: int
    misses: NDArray[np.intp]
    speaking: NDArray[np.bool_]
    lags: list[float]
    cpu_seconds: float


class Assessed(NamedTuple):
    """`error` is the share by which words correct per minute is too high."""

    error: float
    repeats_found: list[bool]
    skips_found: list[bool]


class Child(NamedTuple):
    """`drift` is how many words another text moves the cursor, and `search` the seconds to find a long skip."""

    shipped: dict[str, Followed]
    assessed: dict[str, Assessed]
    credited: dict[str, list[bool]]
    techniques: dict[str, Followed]
    drift: int = 0
    search: float = 0


def cursors_of(follower: Follower, samples: Samples, rate: int) -> NDArray[np.intp]:
    step = round(STEP_SECONDS * rate)
    return np.array([follower.feed(samples[at : at + step]) for at in range(0, len(samples), step)])


def compare(passage: Passage, cursors: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.bool_], list[float]]:
    """Compare cursors with the true one, which is on a word while it is said and on the next once it ends."""
    moves = {time: at for index, start, end in passage.said for time, at in ((start, index), (end, index + 1))}
    times, places = np.array([0, *moves]), np.array([0, *moves.values()]) + passage.start
    clock = (1 + np.arange(len(cursors))) * STEP_SECONDS
    true = places[times.searchsorted(clock, "right") - 1]
    speaking = np.any([(start <= clock) & (clock < end) for _, start, end in passage.said], axis=0)
    lags = []
    for move in np.flatnonzero(np.diff(places)) + 1:
        # Where the reader has gone on meanwhile, catching up with them will do.
        arrived = clock[(clock >= times[move]) & ((cursors == places[move]) | (cursors == true))]
        lags.append(float(np.min(arrived - times[move], initial=LONGEST_LAG)))
    during = (passage.said[0].start <= clock) & (clock < passage.said[-1].end)
    return np.abs(cursors - true)[during], speaking[during], lags


def follow(
    passage: Passage,
    techniques: Techniques = ALL_TECHNIQUES,
    transform: Transform | None = None,
    sound: tuple[Samples, int] | None = None,
) -> Followed:
    samples, rate = sound or (passage.samples, WIDEBAND)
    follower = Follower(passage.story, rate, transform, passage.start, techniques)
    began = time.process_time()
    cursors = cursors_of(follower, samples, rate)
    cost = (time.process_time() - began) / passage.seconds
    said = [part for word in passage.said for part in spoken_words(passage.words[word.word])]
    return Followed(Levenshtein.distance(said, follower.transcript), len(said), *compare(passage, cursors), cost)


def table_row(name: str, results: Sequence[Followed]) -> str:
    misses, speaking = np.concatenate([r.misses for r in results]), np.concatenate([r.speaking for r in results])
    shares: list[float] = [
        sum(r.errors for r in results) / sum(r.words for r in results),
        *(float(right.mean()) for right in (misses <= 1, misses[speaking] <= 1, misses == 0)),
    ]
    lags = np.percentile([lag for r in results for lag in r.lags], [50, 90])
    cells = [*(f"{100 * share:.1f}" for share in shares), *(f"{1000 * lag:.0f}" for lag in lags)]
    return f"| {name} | {' | '.join(cells)} | {np.mean([r.cpu_seconds for r in results]):.3f} |"


def assess(assessor: Assessor, passage: Passage, voice: VoiceProfile) -> Assessed:
    result = assessor.assess(passage.samples, WIDEBAND, passage.words, voice)
    again = [(extra["start"], extra["end"]) for extra in result["extras"] if extra["kind"] != "insertion"]
    return Assessed(
        result["wcpm"] / passage.words_correct_per_minute - 1,
        [any(start < last and first < end for start, end in again) for first, last in passage.repeats],
        [all(result["words"][at]["status"] == "omitted" for at in skip) for skip in passage.skips],
    )


def credit(assessor: Assessor, passage: Passage, other: list[str], voice: VoiceProfile) -> dict[str, list[bool]]:
    """Whether each of some recordings gets a score. A practised word is cut from the passage."""

    def is_scored(samples: Samples, words: list[str]) -> bool:
        return "problem" not in assessor.assess(samples, WIDEBAND, words, voice.copy())

    right = [said for said in passage.said if said.word in passage.correct and len(passage.words[said.word]) > 3][::5]
    sounds = [np.pad(passage.samples[int(start * WIDEBAND) : int(end * WIDEBAND)], 5000) for _, start, end in right]
    words, page = [passage.words[said.word] for said in right], other[len(passage.words) :][:PAGE_WORDS]
    unlike = [word for word in page if len(word) > 3 and word.lower() not in " ".join(words).lower()]
    return {
        "The passage, against another story": [is_scored(passage.samples, page)],
        "A sentence, against another story": [is_scored(read_audio(one.audio)[0], page) for one in passage.spare],
        "A practised word": [is_scored(sound, [word]) for sound, word in zip(sounds, words, strict=True)],
        "A practised word, against another": [
            is_scored(one, [word]) for one, word in zip(sounds, unlike, strict=False)
        ],
    }


def measure(data: Path, speaker: str, in_full: bool) -> Child:
    """Measure one child. Unless `in_full`, only on the system as it is shipped."""
    children = readings_by_child(data)
    passage = Passage(children.pop(speaker), [reading for own in children.values() for reading in own], speaker)
    assessor, voice, usual = Assessor(), VoiceProfile(), new_reader(WIDE)
    for reading in passage.spare:
        assessor.assess(*read_audio(reading.audio), reading.words, voice)
    new, known = follow(passage), follow(passage, transform=voice.transform(WIDE))
    shipped = {"A new reader": new, "Their own voice": known}
    assessed = {
        "A new reader": assess(assessor, passage, VoiceProfile()),
        "Their own voice": assess(assessor, passage, voice),
    }
    other = read_book(data / "stories" / OTHER_STORY).words
    credited = credit(assessor, passage, other, voice)
    if not in_full:
        return Child(shipped, assessed, credited, {})
    unchanged = np.broadcast_to(np.eye(*usual.rows.shape[2:], dtype=np.float32), usual.rows.shape)
    stock, random = Transform([1.0], unchanged), np.random.default_rng(int(speaker))
    noisy = mix(passage.samples, noise(data, "restaurant", WIDEBAND), WIDEBAND, NOISE_DECIBELS, random)
    trigram_alone = Techniques(surroundings=False)
    techniques = {
        "Plain trigram": follow(passage, Techniques(False, False, False, False, False), stock),
        "+ with and without sentence marks": follow(passage, Techniques(True, False, False, False, False), stock),
        "+ history across pauses": follow(passage, Techniques(True, True, False, False, False), stock),
        "+ position-sensitive models": follow(passage, Techniques(True, True, True, False, False), stock),
        "+ the words around the cursor": follow(passage, trigram_alone, stock),
        "+ warp": follow(passage, trigram_alone, Transform(usual.warps, unchanged)),
        "+ the `children` transform": follow(passage, trigram_alone),
        "+ the search around the cursor: a new reader": new,
        "+ the reader's own voice": known,
        "A new reader by telephone": follow(passage, sound=(by_telephone(passage.samples, WIDEBAND), NARROWBAND)),
        f"A new reader in a restaurant at {NOISE_DECIBELS} dB": follow(passage, sound=(noisy, WIDEBAND)),
    }
    opening, start = passage.samples[: TALK_SECONDS * WIDEBAND], int(random.integers(len(other)))
    drift = abs(Follower(other, WIDEBAND, start=start).feed(opening) - start)
    lost = Follower(passage.story, WIDEBAND, start=passage.start - LONG_SKIP)
    misses = compare(passage, cursors_of(lost, opening, WIDEBAND))[0]
    return Child(
        shipped, assessed, credited, techniques, drift, STEP_SECONDS * int(np.append(misses <= 1, True).argmax())
    )


def cost(data: Path, size: int) -> str:
    words, readings = read_book(data / "stories" / LONG_BOOK).words[:size], min(readings_by_child(data).items())[1]
    samples = np.concatenate([read_audio(reading.audio)[0] for reading in readings[:5]])
    began = time.process_time()
    follower = Follower(words, WIDEBAND)
    started = time.process_time()
    follower.feed(samples)
    each = (time.process_time() - started) * WIDEBAND / len(samples)
    return f"{len(words)} words: {started - began:.2f} CPU s to start, and {each:.3f} a second"


def report(children: Sequence[Child]) -> None:
    few = [child for child in children if child.techniques]
    for rows in ([child.shipped for child in children], [child.techniques for child in few]):
        print(f"{len(rows)} children, {sum(next(iter(row.values())).words for row in rows)} words said")
        print("| | Word error % | Within a word % | In speech % | Exact % | Lag ms: median | 90th | CPU s a s |")
        for name in rows[0]:
            print(table_row(name, [row[name] for row in rows]))
    for name in children[0].assessed:
        errors, repeats, skips = zip(*(child.assessed[name] for child in children), strict=True)
        found = [f"{sum(map(sum, kind))} of {sum(map(len, kind))}" for kind in (repeats, skips)]
        print(
            f"{name}: words correct per minute off by {np.abs(errors).mean():.1%} (bias {np.mean(errors):+.1%}); "
            f"{found[0]} repeats and {found[1]} skips reported"
        )
    for name in children[0].credited:
        scored = [one for child in children for one in child.credited[name]]
        print(f"{name}: {sum(scored)} of {len(scored)} get a score")
    print(f"Words moved by {TALK_SECONDS} s of another text:", *sorted(child.drift for child in few))
    print(f"Seconds to find a skip of {LONG_SKIP} words:", *(f"{s:.1f}" for s in sorted(c.search for c in few)))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="the folder of the evaluation data")
    options.add_argument("--all", action="store_true", help="the techniques on every child, not every third")
    options.add_argument("--tuning", action="store_true", help="the children who were trained and tuned on")
    args = options.parse_args()
    speakers = sorted({reading.speaker for reading in readings_in(args.data) if reading.is_held_out != args.tuning})
    # As in a server's process. Idle threads would count as work.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(2, get_context("spawn")) as workers:
        in_full = [args.all or at % 3 == 0 for at in range(len(speakers))]
        report(list(workers.map(partial(measure, args.data), speakers, in_full)))
        print(*workers.map(partial(cost, args.data), (100, 1000, 25_000)), sep="\n")


if __name__ == "__main__":
    main()
