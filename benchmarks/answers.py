"""Questions matched to topics: in whole typed turns, and by the plain encoder's nearest wording.

The plain encoder has no threshold of its own. It is given the one that lets as many off-topic requests through as
Hubbub did, which it could not know in use. Only the odd rows are scored, since the even ones were used for tuning.
"""

import argparse
import csv
import json
import os
import random
import tempfile
import time
from pathlib import Path

import numpy as np

import hubbub
from servers.english.normalise import spoken_words
from servers.learning.encoder import load_encoder
from servers.tables.writing import csv_bytes

TASK = 'Answers: "faq.csv"\nFrame: Callback\n  [day]+\n    Type: date\n  [people]+\n    Type: number\n'
# The topics in a file, the wordings of each, and how many such files are drawn.
SIZES = ((60, 10, 1), (20, 3, 3), (5, 2, 6))

Faq = dict[str, list[str]]


def write_domain(folder: Path, faq: Faq) -> Path:
    rows = [(topic, question, "An answer.") for topic, questions in faq.items() for question in questions]
    (folder / "faq.csv").write_bytes(csv_bytes(("topic", "question", "answer"), rows))
    (folder / "desk.task").write_text(TASK, encoding="utf-8")
    return folder


def by_hubbub(domain: Path, texts: list[str]) -> tuple[list[str | None], float]:
    """Give each question's topic, and the CPU seconds of a turn."""
    topics, seconds = [], 0.0
    with hubbub.System(domain, db=f"sqlite:///{domain}/calls.db") as system:
        for text in texts:
            with system.call() as call:
                began = time.process_time()
                topics.append(call.say(text).topic)
                seconds += time.process_time() - began
    return topics, seconds / len(texts)


def by_nearest(faq: Faq, asked: list[str], strays: list[str], share_let_through: float) -> list[str | None]:
    topics = [topic for topic, questions in faq.items() for _ in questions]
    wordings, *others = (
        load_encoder().sentences(list(map(spoken_words, texts)))
        for texts in ([question for questions in faq.values() for question in questions], asked, strays)
    )
    of_asked, of_strays = (vectors @ wordings.T for vectors in others)
    threshold = np.quantile(of_strays.max(axis=1), 1 - share_let_through)
    return [topics[row.argmax()] if row.max() > threshold else None for row in of_asked]


def measure(folder: Path, faq: Faq, cases: list[dict[str, str]], strays: list[str]) -> list[float]:
    asked = [case["text"] for case in cases if case["topic"] in faq]
    right = np.array([case["topic"] for case in cases if case["topic"] in faq])
    topics, seconds = by_hubbub(write_domain(folder, faq), asked + strays)
    let_through = sum(map(bool, topics[len(asked) :])) / len(strays)
    plain = by_nearest(faq, asked, strays, let_through)
    return [np.mean(right == topics[: len(asked)]), np.mean(right == plain), let_through, seconds]


def time_a_large_file(folder: Path, faq: Faq) -> None:
    """Time 1,000 topics, which are the file's own with a different word added."""
    words = sorted({word for questions in faq.values() for question in questions for word in spoken_words(question)})
    topics = list(faq) * (1000 // len(faq) + 1)
    large = {f"{topics[at]} {at}": [f"{way} {words[at % len(words)]}" for way in faq[topics[at]]] for at in range(1000)}
    for start in ("first", "cached", "after an edit"):
        if start == "after an edit":
            next(iter(large.values())).append("one more way of asking")
        began = time.monotonic()
        _, seconds = by_hubbub(write_domain(folder, large), [questions[0] for questions in faq.values()])
        took = time.monotonic() - began - seconds * len(faq)
        print(f"1,000 topics, {start}: {took:.1f} s to start, {seconds * 1000:.0f} ms of CPU a turn")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data / "questions"
    whole: Faq = {}
    for row in csv.DictReader((data / "faq.csv").read_text(encoding="utf-8").splitlines()):
        whole.setdefault(row["topic"], []).append(row["question"])
    cases, strays = (
        list(map(json.loads, (data / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()[::2]))
        for name in ("asked", "off-topic")
    )
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HUBBUB_CACHE"] = f"{folder}/cache"
        for topics, wordings, files in SIZES:
            drawn = (chance.sample(list(whole), min(topics, len(whole))) for _ in range(files))
            faqs = [{topic: whole[topic][:wordings] for topic in names} for names in drawn]
            figures = [measure(Path(folder), faq, cases, [stray["text"] for stray in strays]) for faq in faqs]
            right, plain, let_through, seconds = np.mean(figures, axis=0)
            print(
                f"{topics} topics of {wordings} wordings: right {right:.1%}, plain encoder {plain:.1%}, "
                f"off-topic answered {let_through:.1%}, {seconds * 1000:.0f} ms of CPU a turn"
            )
        time_a_large_file(Path(folder), whole)


if __name__ == "__main__":
    main()
