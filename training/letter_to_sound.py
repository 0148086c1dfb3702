"""Trains the letter-to-sound network: `python -m training.letter_to_sound`."""

import math
import re
import sqlite3
import zlib
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from itertools import pairwise

import numpy as np

from servers.english.lexicon import letter_to_sound as lts
from servers.english.lexicon.dictionary import VOWELS, Phones, package_file, read_dictionary, unstressed

HIDDEN = (512, 256)
EPOCHS = 12
BATCH = 512
PEAK_RATE = 3e-3
WEIGHT_DECAY = 0.1

Cost = Callable[[str, Phones], float]


def is_held_out(word: str) -> bool:
    return zlib.crc32(word.encode()) % 20 == 0


def plain_entries() -> dict[str, list[Phones]]:
    return {word: ways for word, ways in read_dictionary().items() if re.fullmatch("[a-z']+", word)}


def held_out_accuracy(network: lts.Network) -> tuple[float, int]:
    """The share of words never trained on whose guess is a dictionary entry, and their number."""
    entries = {word: ways for word, ways in plain_entries().items() if is_held_out(word)}
    guesses = network.pronounce(list(entries))
    right = sum(unstressed(way) in entries[word] for word, way in zip(entries, guesses, strict=True))
    return right / len(entries), len(entries)


def stressed_entries() -> dict[str, Phones]:
    """The training words, with the main stress copied from gruut's edition of the same dictionary."""
    entries, stressed = plain_entries(), {}
    with closing(sqlite3.connect(package_file("gruut_lang_en", "lexicon.db"))) as lexicon:
        for word, ipa in lexicon.execute("select word, phonemes from word_phonemes where pron_order = 0"):
            if word not in entries or is_held_out(word):
                continue
            marks = ["1" * ("ˈ" in sound) for sound in ipa.split() if re.search("[aeiouæɑɔəɚɛɪʊʌ]", sound)]
            phones = entries[word][0]
            if len(marks) == sum(phone in VOWELS for phone in phones):
                stressed[word] = tuple(phone + (marks.pop(0) if phone in VOWELS else "") for phone in phones)
    return stressed


def align(word: str, phones: Phones, cost: Cost) -> list[int] | None:
    """How many phones each letter yields, on the cheapest path."""
    paths: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for letter in word:
        longer: dict[int, tuple[float, list[int]]] = {}
        for used, (total, counts) in paths.items():
            for count in range(min(2, len(phones) - used) + 1):
                new_total = total + cost(letter, phones[used : used + count])
                if used + count not in longer or new_total < longer[used + count][0] - 1e-9:
                    longer[used + count] = new_total, [*counts, count]
        paths = longer
    return paths[len(phones)][1] if len(phones) in paths else None


def split(phones: Phones, counts: list[int]) -> list[Phones]:
    rest = iter(phones)
    return [tuple(next(rest) for _ in range(count)) for count in counts]


def cost_from(counts: Counter[tuple[str, Phones]]) -> Cost:
    totals: Counter[str] = Counter()
    for (letter, _), count in counts.items():
        totals[letter] += count
    costs = {key: -math.log(count / totals[key[0]]) for key, count in counts.items()}
    return lambda letter, sound: costs.get((letter, sound), (4, 14, 14)[len(sound)])


def aligned_sounds(entries: dict[str, Phones]) -> dict[str, list[str]]:
    """A sound per letter by Viterbi training, started from words with a phone for every letter."""
    bare = {word: unstressed(phones) for word, phones in entries.items()}
    paths = {word: [1] * len(word) for word in bare if len(word) == len(bare[word])}
    for _ in range(4):
        pairs = Counter(p for word, path in paths.items() for p in zip(word, split(bare[word], path), strict=True))
        cost = cost_from(pairs)
        paths = {word: path for word in bare if (path := align(word, bare[word], cost))}
    return {word: [" ".join(sound) for sound in split(entries[word], path)] for word, path in paths.items()}


def examples(aligned: dict[str, list[str]], rarest_sound: int = 40) -> tuple[list[str], lts.Indices, lts.Indices]:
    counts = Counter(sound for sounds in aligned.values() for sound in sounds)
    sounds = sorted(sound for sound, count in counts.items() if count >= rarest_sound)
    index = {sound: number for number, sound in enumerate(sounds)}
    inputs, targets = [], []
    for word, said in aligned.items():
        if all(sound in index for sound in said):
            given = [index[sound] for sound in reversed(said)]
            inputs += [window + lts.memory(given[:at], sounds) for at, window in enumerate(lts.windows(word))]
            targets += given
    return sounds, np.array(inputs), np.array(targets)


def gradients(network: lts.Network, active: lts.Indices, targets: lts.Indices) -> list[lts.Floats]:
    """Of the mean cross-entropy, for the weights and then the biases."""
    *values, logits = network.layers(active)
    error = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -30))
    error /= error.sum(axis=1, keepdims=True)
    error[np.arange(len(targets)), targets] -= 1
    error /= len(targets)
    of_weights: list[lts.Floats] = []
    of_biases: list[lts.Floats] = []
    for layer in reversed(range(len(values))):
        of_weights.insert(0, values[layer].T @ error)
        of_biases.insert(0, error.sum(axis=0))
        if layer:
            error = (error @ network.weights[layer].T) * (values[layer] > 0)
    return of_weights + of_biases


def train(sounds: list[str], inputs: lts.Indices, targets: lts.Indices, epochs: int = EPOCHS) -> lts.Network:
    """AdamW, with a rate that warms up and then falls to zero."""
    random = np.random.default_rng(0)
    sizes = (lts.input_size(len(sounds)), *HIDDEN, len(sounds))
    weights = [random.normal(0, (2 / rows) ** 0.5, (rows, cols)).astype(np.float32) for rows, cols in pairwise(sizes)]
    network = lts.Network(sounds, weights, [np.zeros(size, np.float32) for size in sizes[1:]])
    parameters = network.weights + network.biases
    moments = [(np.zeros_like(parameter), np.zeros_like(parameter)) for parameter in parameters]
    per_epoch = math.ceil(len(inputs) / BATCH)
    batches = [batch for _ in range(epochs) for batch in np.array_split(random.permutation(len(inputs)), per_epoch)]
    for step, batch in enumerate(batches, 1):
        rate = PEAK_RATE * min(20 * step / len(batches), 1 - step / len(batches))
        slopes = gradients(network, inputs[batch], targets[batch])
        for parameter, slope, (mean, square) in zip(parameters, slopes, moments, strict=True):
            # The tiny terms keep unused inputs' moments from decaying into slow denormals.
            mean += 0.1 * (slope + 1e-15 - mean)
            square += 0.01 * (slope * slope + 1e-16 - square)
            parameter -= rate * (mean / np.sqrt(square) + WEIGHT_DECAY * parameter)
    return network


if __name__ == "__main__":
    train(*examples(aligned_sounds(stressed_entries()))).save(lts.WEIGHTS_FILE)
    accuracy, words = held_out_accuracy(lts.Network.load(lts.WEIGHTS_FILE))
    print(f"{accuracy:.1%} of {words} held-out words exactly right")
