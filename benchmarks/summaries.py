"""The summary score, on model-written summaries and on texts that must score low.

python -m benchmarks.summaries FOLDER_OF_STORIES
"""

import argparse
import random
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from servers.english.normalise import spoken_words
from servers.english.terms import term_of
from servers.folders import TASKS
from servers.reading.book import read_book
from servers.reading.retelling.summary import score_summary
from tasks.book.file_format.model import Book


def _texts(story: dict[str, Any], book: Book, stories: list[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    rng = random.Random(0)
    yield from ((kind, text) for kind in ("full", "reworded", "start", "vague", "nonsense") for text in story[kind])
    for sentence in rng.sample(book.sentences, 5):
        yield "one sentence ten times", " ".join(sentence * 10)
    for text in story["full"]:
        yield "full, shuffled", " ".join(rng.sample(text.split(), len(text.split())))
        yield "full, key words only", " ".join(word for word in spoken_words(text) if term_of(word))
        yield "story's words at random", " ".join(rng.sample(book.words, 50))
    yield from (("another story's", text) for other in stories if other is not story for text in other["full"])
    yield "whole story copied", " ".join(book.words)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuned", action="store_true", help="the stories that the constants were set on")
    args = parser.parse_args()
    files = {file.name: file for folder in (TASKS / "book" / "stories", args.folder) for file in folder.glob("*.*")}
    texts = Path(__file__).with_name("summaries_tuning.toml" if args.tuned else "summaries.toml")
    stories = tomllib.loads(texts.read_text())["story"]
    scores = defaultdict(list)
    for story in stories:
        book = read_book(files[story["file"]], story.get("chapter"))
        for kind, text in _texts(story, book, stories):
            scores[kind].append(score_summary(book, text).score)
    print("| Text | Count | Mean score (range) | Over half |\n| --- | --- | --- | --- |")
    for kind, own in scores.items():
        over_half = sum(score > 0.5 for score in own)
        print(f"| {kind} | {len(own)} | {mean(own):.2f} ({min(own):.2f} to {max(own):.2f}) | {over_half} |")


if __name__ == "__main__":
    main()
