"""Bigrams for a retelling: the story's, mixed with everyday English so that other talk is not heard as the story."""

from collections import Counter
from heapq import nlargest
from itertools import pairwise
from pathlib import Path

import numpy as np

from servers.cache import derived
from servers.english.everyday import everyday_probability
from servers.english.lexicon.dictionary import pronounce, read_dictionary
from servers.english.normalise import spoken_words
from servers.language_model.arpa import arpa_lines
from servers.language_model.rules import END, START
from servers.language_model.trigram import BASE, Trigram, Vocabulary

MODEL_FILE, DICTIONARY_FILE = "retelling.arpa", "retelling.dict"
EVERYDAY_WORDS = 4000
# Everyday bigrams are kept among this many of the likeliest words. The rest back off.
PAIRED_WORDS = 300
STORY_SHARE = 0.3
# Of the story's share, what goes to its own word pairs. A retelling has the story's words in another order.
PAIR_SHARE = 0.4
# Raise it when the same story would give a different model.
_VERSION = 1


def model_for(story: list[list[str]]) -> Path:
    """Make the folder with the model and its dictionary, from a story's printed sentences."""
    sentences = [[START, *spoken_words(" ".join(words)), END] for words in story]
    return derived("retellings", (_VERSION, sentences), lambda folder: _write(folder, sentences))


def _write(folder: Path, sentences: list[list[str]]) -> None:
    words = set(nlargest(EVERYDAY_WORDS, read_dictionary(), key=everyday_probability)).union(*sentences)
    vocabulary = Vocabulary(words)
    model = _estimate(vocabulary, sentences)
    (folder / MODEL_FILE).write_text("\n".join(arpa_lines(model, vocabulary.labels(model.grams), longest=2)) + "\n")
    entries = [
        f"{word}{f'({number})' * (number > 1)} {' '.join(phones)}\n"
        for word, ways in pronounce(words - {START, END}, {}).items()
        for number, phones in enumerate(ways, 1)
    ]
    (folder / DICTIONARY_FILE).write_text("".join(entries))


def _estimate(vocabulary: Vocabulary, sentences: list[list[str]]) -> Trigram:
    counts = Counter(word for sentence in sentences for word in sentence)
    pairs = Counter(pair for sentence in sentences for pair in pairwise(sentence))
    total = counts.total()
    numbers = vocabulary.numbers
    chances = {}
    for word, number in numbers.items():
        chances[number] = STORY_SHARE * counts[word] / total + (1 - STORY_SHARE) * everyday_probability(word)
    paired = nlargest(PAIRED_WORDS, numbers, key=lambda word: chances[numbers[word]])
    for first, word in {*pairs, *((a, b) for a in paired for b in paired if a != END and b != START)}:
        in_story = PAIR_SHARE * pairs[first, word] / max(counts[first], 1) + (1 - PAIR_SHARE) * counts[word] / total
        gram = numbers[first] * BASE + numbers[word]
        chances[gram] = STORY_SHARE * in_story + (1 - STORY_SHARE) * everyday_probability(word, first)
    grams = sorted(chances)
    return Trigram.normalised(np.array(grams), np.array([chances[gram] for gram in grams]))
