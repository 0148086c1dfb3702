"""Bigrams for a retelling: the story's, mixed with everyday English so that other talk is not heard as the story."""

from collections import Counter
from collections.abc import Callable, Iterator
from heapq import nlargest
from itertools import pairwise
from math import log10
from pathlib import Path

from pocketsphinx import NGramModel

from servers.english.lexicon.dictionary import package_file, pronounce, read_dictionary
from servers.english.normalise import spoken_words
from servers.folders import derived
from servers.reading.book import Book
from servers.reading.book_words import sentences_of

MODEL_FILE, DICTIONARY_FILE = "retelling.arpa", "retelling.dict"
EVERYDAY_WORDS = 4000
# Everyday bigrams are kept among this many of the likeliest words. The rest back off.
PAIRED_WORDS = 300
STORY_SHARE = 0.3
# Of the story's share, what goes to its own word pairs. A retelling has the story's words in another order.
PAIR_SHARE = 0.4
_START, _END = "<s>", "</s>"
_LOG_BASE = 1.0001
# Raise it when the same story would give a different model.
_VERSION = 1


def model_for(book: Book) -> Path:
    """The folder with its two files."""
    sentences = [[_START, *spoken_words(" ".join(words)), _END] for words in sentences_of(book.words)]

    def build(folder: Path) -> None:
        general = NGramModel.readfile(str(package_file("pocketsphinx", "model", "en-us", "en-us.lm.bin")))

        def everyday(*word_and_history: str) -> float:
            return float(_LOG_BASE ** general.prob(list(word_and_history)))

        words = {*nlargest(EVERYDAY_WORDS, read_dictionary(), key=everyday), *(w for s in sentences for w in s)}
        (folder / MODEL_FILE).write_text("\n".join(_arpa_lines(sorted(words), sentences, everyday)) + "\n")
        entries = [
            f"{word}{f'({number})' * (number > 1)} {' '.join(phones)}\n"
            for word, ways in pronounce(words - {_START, _END}, {}).items()
            for number, phones in enumerate(ways, 1)
        ]
        (folder / DICTIONARY_FILE).write_text("".join(entries))

    return derived("retellings", (_VERSION, sentences), build)


def _arpa_lines(words: list[str], sentences: list[list[str]], everyday: Callable[..., float]) -> Iterator[str]:
    counts = Counter(word for sentence in sentences for word in sentence)
    pairs = Counter(pair for sentence in sentences for pair in pairwise(sentence))
    total = counts.total()
    alone = {word: STORY_SHARE * counts[word] / total + (1 - STORY_SHARE) * everyday(word) for word in words}
    paired = nlargest(PAIRED_WORDS, words, key=alone.__getitem__)
    listed = {*pairs, *((first, word) for first in paired for word in paired if first != _END and word != _START)}
    bigrams, left, left_alone = {}, dict.fromkeys(words, 1.0), dict.fromkeys(words, 1.0)
    for first, word in sorted(listed):
        in_story = PAIR_SHARE * pairs[first, word] / max(counts[first], 1) + (1 - PAIR_SHARE) * counts[word] / total
        bigrams[first, word] = STORY_SHARE * in_story + (1 - STORY_SHARE) * everyday(word, first)
        left[first] -= bigrams[first, word]
        left_alone[first] -= alone[word]
    yield from ("\\data\\", f"ngram 1={len(words)}", f"ngram 2={len(bigrams)}", "\n\\1-grams:")
    for word in words:
        backoff = max(left[word], 1e-3) / max(left_alone[word], 1e-3)
        yield f"{log10(alone[word]):.4f} {word} {log10(backoff):.4f}"
    yield "\n\\2-grams:"
    yield from (f"{log10(probability):.4f} {first} {word}" for (first, word), probability in bigrams.items())
    yield "\n\\end\\"
