"""Slot F1 on typed turns, of domains learned from examples and of two peers that are given the same examples.

The peers tag words. Hubbub's own types and lists then resolve what they tagged, so that only the tagging differs.
Each folder of DATA/domains has nlu.yml, slots.json, turns.jsonl and its lists. Only the odd-numbered turns are scored.
"""

import argparse
import json
import os
import re
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pycrfsuite

import hubbub
from servers.domain.examples.markup import Example
from servers.domain.examples.reader import Examples, read_into
from servers.english.normalise import spoken_words
from servers.learning.encoder import load_encoder

OUTSIDE = "-"

Turn = dict[str, Any]
Tag = Callable[[list[str]], list[str]]


def tags_of(example: Example) -> list[str]:
    tags = [OUTSIDE] * len(example.words)
    for mark in example.marks:
        tags[mark.start : mark.end] = [mark.entity] * (mark.end - mark.start)
    return tags


def crf(examples: Sequence[Example], folder: Path) -> Tag:
    """Train a linear-chain CRF on words, their beginnings and ends, and their neighbours."""

    def features(words: Sequence[str]) -> list[list[str]]:
        padded = ["<s>", "<s>", *words, "</s>", "</s>"]
        return [
            ["bias", f"begins {word[:3]}", f"ends {word[-2:]}", *(f"{by} {padded[at + by]}" for by in range(5))]
            for at, word in enumerate(words)
        ]

    trainer = pycrfsuite.Trainer(params={"c1": 0.1, "c2": 0.1, "feature.possible_transitions": True}, verbose=False)
    for example in examples:
        trainer.append(features(example.words), tags_of(example))
    trainer.train(str(folder / "crf"))
    tagger = pycrfsuite.Tagger()
    tagger.open(str(folder / "crf"))
    return lambda words: list(tagger.tag(features(words)))


def nearest_word(examples: Sequence[Example]) -> Tag:
    """Give each word the tag of the examples' word whose vector is nearest."""
    encoder = load_encoder()
    vectors = np.concatenate([encoder.encode(example.words).words for example in examples])
    tags = [tag for example in examples for tag in tags_of(example)]
    return lambda words: [tags[at] for at in (encoder.encode(words).words @ vectors.T).argmax(axis=1)]


class Desk:
    """One domain, with a running system for each question that a turn may answer."""

    def __init__(self, source: Path, scratch: Path, stack: ExitStack) -> None:
        self._spec = json.loads((source / "slots.json").read_bytes())
        self._folder = Path(shutil.copytree(source, scratch / source.name))
        self._stack = stack
        self._systems: dict[tuple[str | None, bool], hubbub.System] = {}

    def state(self, text: str, asked: str | None, learns: bool) -> dict[str, Any]:
        if (asked, learns) not in self._systems:
            path = self._folder / f"{asked}_{learns}.task"
            path.write_text(self._task(asked, learns), encoding="utf-8")
            self._systems[asked, learns] = self._stack.enter_context(hubbub.System(path))
        with self._systems[asked, learns].call(now=datetime.fromisoformat(self._spec["now"])) as call:
            return call.say(text).state

    def tagged_state(self, text: str, tag: Tag) -> dict[str, Any]:
        words = spoken_words(text)
        state: dict[str, Any] = {}
        for slot, run in groupby(zip(tag(words), words, strict=True), lambda pair: pair[0]) if words else ():
            found = self.state(" ".join(word for _, word in run), slot, False) if slot != OUTSIDE else {}
            state |= {slot: found[slot]} if slot in found else {}
        return state

    def _task(self, asked: str | None, learns: bool) -> str:
        lines = ['Learn: "nlu.yml"'] * learns + [
            f'Table: {file.stem} "{file.name}"' for file in self._folder.glob("*.csv")
        ]
        # This slot is the open question, and keeps the frame from ever being complete.
        slots = {**self._spec["slots"], "anything": ("", "How can I help?")}
        lines += ["List: [Anything] \"select 'xylophone'\"", "Frame: Booking"]
        for name in sorted(slots, key=lambda name: name != (asked or "anything")):
            kind, prompt = slots[name]
            lines += [f"[{name}]+", f'Prompt: "{prompt}"']
            if (self._folder / f"{kind}.csv").exists():
                lines.append(f'List: [{name.title()}] "select said, value from {kind}"')
            elif kind:
                lines.append(f"Type: {kind}")
        return "\n".join(lines)


def f1(turns: Sequence[Turn], states: Sequence[dict[str, Any]]) -> float:
    """A slot that is labelled null is not scored. The labels give a bound, such as "after nine", as the time itself."""

    def plain(value: object) -> str:
        return re.sub(r"^(?:after|before) (?=\d)|[\W_]", "", str(value).lower())

    counts: Counter[str] = Counter()
    for turn, state in zip(turns, states, strict=True):
        labels = turn["slots"]
        scored = {slot: plain(value) for slot, value in state.items() if labels.get(slot, ()) is not None}
        counts["right"] += sum(value in map(plain, labels.get(slot, ())) for slot, value in scored.items())
        counts["all"] += len(scored) + sum(map(bool, labels.values()))
    return 200 * counts["right"] / counts["all"]


def measure(source: Path, scratch: Path) -> None:
    examples = Examples()
    read_into(examples, source / "nlu.yml")
    turns = [json.loads(line) for line in (source / "turns.jsonl").read_text(encoding="utf-8").splitlines()][1::2]
    taggers = {"CRF": crf(examples.sentences, scratch), "nearest word": nearest_word(examples.sentences)}
    with ExitStack() as stack:
        desk = Desk(source, scratch, stack)
        began = time.process_time()
        desk.state("hello", None, True)
        starting = time.process_time() - began
        states = {name: [desk.tagged_state(turn["text"], tag) for turn in turns] for name, tag in taggers.items()}
        states["types and lists alone"] = [desk.state(turn["text"], turn["asked"], False) for turn in turns]
        for asked in {turn["asked"] for turn in turns}:
            desk.state("hello", asked, True)
        began = time.process_time()
        states["Hubbub"] = [desk.state(turn["text"], turn["asked"], True) for turn in turns]
        each = (time.process_time() - began) / len(turns)
    figures = "; ".join(f"{name} {f1(turns, found):.1f}" for name, found in states.items())
    cost = f"first start {starting:.1f} CPU s; a call of one turn {each * 1e3:.0f} CPU ms"
    print(f"{source.name}, {len(turns)} turns: {figures}; {cost}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    for source in sorted((parser.parse_args().data / "domains").iterdir()):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ |= {"HUBBUB_CACHE": f"{scratch}/cache", "HUBBUB_DB": f"sqlite:///{scratch}/calls.db"}
            measure(source, Path(scratch))


if __name__ == "__main__":
    main()
