"""The summary score beside latent semantic analysis, on model-written summaries and on texts that must score low.

python -m benchmarks.summaries FOLDER_OF_STORIES
"""

import argparse
import random
import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from servers.english.normalise import spoken_words
from servers.english.terms import term_of
from servers.folders import TASKS
from servers.reading.book import read_book
from servers.reading.retelling.summary import score_summary
from tasks.book.file_format.model import Book

DIMENSIONS = 200


def _terms(text: str) -> list[str]:
    return [term for word in spoken_words(text) if (term := term_of(word))]


def _lsa(pages: list[str]) -> Callable[[Book, str], float]:
    """The cosine of story and summary, in a space made from `pages` with the scorer's own stems and synonyms."""
    spread = Counter(term for page in pages for term in set(_terms(page)))
    columns = {term: column for column, term in enumerate(spread)}

    def weighted(text: str) -> NDArray[np.float64]:
        vector = np.zeros(len(columns))
        for term, count in Counter(term for term in _terms(text) if term in columns).items():
            vector[columns[term]] = np.log1p(count) * np.log(len(pages) / spread[term])
        return vector

    space = np.linalg.svd(np.array([weighted(page) for page in pages]), full_matrices=False)[2][:DIMENSIONS]

    def score(book: Book, text: str) -> float:
        story, summary = space @ weighted(" ".join(book.words)), space @ weighted(text)
        return float(story @ summary / (np.linalg.norm(story) * np.linalg.norm(summary) + 1e-12))

    return score


def _texts(story: dict[str, Any], book: Book, stories: list[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    rng = random.Random(0)
    yield from ((kind, text) for kind in ("full", "start", "vague") for text in story[kind])
    for sentence in book.running_sentences:
        yield "one sentence copied", " ".join(sentence)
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
    stories = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())["story"]
    lsa = _lsa([" ".join(page.words) for file in files.values() for page in read_book(file).pages])
    scores = defaultdict(list)
    for story in (story for story in stories if story.get("tuned", False) == args.tuned):
        book = read_book(files[story["file"]], story.get("chapter"))
        for kind, text in _texts(story, book, stories):
            scores[kind].append((score_summary(book.sentences, text).score, lsa(book, text)))
    print("| Text | Count | Score | LSA |\n| --- | --- | --- | --- |")
    for kind, pairs in scores.items():
        cells = [f"{column.mean():.2f} ({column.min():.2f} to {column.max():.2f})" for column in np.array(pairs).T]
        print(f"| {kind} | {len(pairs)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
