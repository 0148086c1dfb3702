"""Writes language models, grammars and their dictionary in the forms that PocketSphinx reads."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product
from pathlib import Path

import numpy as np
from pocketsphinx import NGramModel

from servers.english.lexicon.dictionary import Phones, pronounce
from servers.language_model.arpa import arpa_lines
from servers.language_model.classes import Classes, Name
from servers.language_model.finite import FINAL, Machine, reachable
from servers.language_model.rules import ANOTHER_SLOT, END, SLOT_END, START
from servers.language_model.trigram import BASE, Trigram, Vocabulary

MODEL_NAME, DICTIONARY_FILE, INDEX_FILE = "model", "words.dict", "index.json"
MAX_WAYS_TO_SAY_A_NAME = 4
# PocketSphinx applies its language weight to a class's probability but not to a member's share of it, so a long list
# would crowd out ordinary words. This much of the share is moved into the class: right for a weight of eight.
MEMBER_SHARE_MOVED = 7 / 8


def model_file(state_number: int, suffix: str = "") -> str:
    """Name a state's file. The open state is the first."""
    return f"{MODEL_NAME}{state_number or ''}{suffix}"


def member_tokens(classes: Classes) -> dict[str, dict[str, Name]]:
    """Make a token of each name, tagged with its class's number, since a token belongs to one class."""
    return {
        token: {f"{'_'.join(name)}:{number}": name for name in names}
        for number, (token, names) in enumerate(classes.items())
    }


def write_dictionary(folder: Path, words: Vocabulary, classes: Classes, overrides: Mapping[str, list[Phones]]) -> None:
    plain = sorted(set(words.words) - {START, END, *classes})
    ways = pronounce(set(plain).union(*(name for names in classes.values() for name in names)), overrides)
    entries = {word: ways[word] for word in plain}
    for members in member_tokens(classes).values():
        for member, name in members.items():
            combinations = islice(product(*(ways[word] for word in name)), MAX_WAYS_TO_SAY_A_NAME)
            entries[member] = [sum(combination, ()) for combination in combinations]
    lines = (
        f"{word}{f'({number})' * (number > 1)} {' '.join(phones)}"
        for word, pronunciations in entries.items()
        for number, phones in enumerate(dict.fromkeys(pronunciations), 1)
    )
    _save(folder / DICTIONARY_FILE, lines)


def write_trigrams(folder: Path, trigrams: Mapping[str, Trigram], words: Vocabulary, classes: Classes) -> None:
    """Write each state's trigram for the decoder, and as arrays for scoring. They all have the same n-grams."""
    definitions = []
    for token, members in member_tokens(classes).items():
        definitions += [f"LMCLASS {token}", *(f"{member} {1 / len(members):.4g}" for member in members), f"END {token}"]
    _save(folder / "classes.def", definitions)
    grams = next(iter(trigrams.values())).grams
    sizes = np.array([1, *(len(classes.get(word, "1")) for word in words.words)])
    labels = words.labels(grams)
    moved = sizes[grams % BASE] ** -MEMBER_SHARE_MOVED
    for number, trigram in enumerate(trigrams.values()):
        arpa, binary = folder / "draft.arpa", model_file(number, ".lm.bin")
        _save(arpa, arpa_lines(Trigram(grams, trigram.probabilities * moved, trigram.backoffs), labels))
        NGramModel.readfile(str(arpa)).write(str(folder / binary), NGramModel.str_to_type("bin"))
        arpa.unlink()
        with_classes = f"{{ classes.def }}\n{binary} {MODEL_NAME} {{ {' '.join(classes)} }}"
        _save(folder / model_file(number, ".lmctl"), [with_classes if classes else f"{binary} {MODEL_NAME}"])
        np.save(folder / model_file(number, ".npy"), [trigram.probabilities, trigram.backoffs])
    np.save(folder / "grams.npy", grams)
    index = {"states": list(trigrams), "words": words.words, "classes": {t: len(of) for t, of in classes.items()}}
    _save(folder / INDEX_FILE, [json.dumps(index)])


def write_grammars(folder: Path, machine: Machine, states: Sequence[str], classes: Classes) -> None:
    members = member_tokens(classes)
    for number, state in enumerate(states):
        nodes = {node: at for at, node in enumerate([*reachable(machine, state), FINAL])}
        lines = ["FSG_BEGIN grammar", f"NUM_STATES {len(nodes)}", "START_STATE 0", f"FINAL_STATE {nodes[FINAL]}"]
        for node in list(nodes)[:-1]:
            arcs = dict(machine.nodes[node])
            (_, slot_ends), (_, sentence_ends) = arcs.pop(SLOT_END, (FINAL, 0)), arcs.pop(END, (FINAL, 0))
            ways = [(FINAL, sentence_ends + slot_ends * (1 - ANOTHER_SLOT), "")]
            ways.append((machine.again, slot_ends * ANOTHER_SLOT, ""))
            for word, (to, probability) in arcs.items():
                tokens = members.get(word, [word])
                ways += [(to, probability / len(tokens), token) for token in tokens]
            lines += [f"TRANSITION {nodes[node]} {nodes[to]} {min(p, 1):.4g} {word}" for to, p, word in ways if p]
        _save(folder / model_file(number, ".fsg"), [*lines, "FSG_END"])


def _save(path: Path, lines: Iterable[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
