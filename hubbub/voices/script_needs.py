"""What a domain needs recorded, as units to cover."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from hubbub.authoring.transcripts.reader import read_transcript, transcripts_in
from hubbub.voices.script_units import FINAL, MARKS, MID, Reader, Run, Unit, is_word, words_and_pairs
from servers.english.lexicon.dictionary import read_dictionary
from servers.generator.kinds import STANDARD_KINDS
from servers.generator.shapes import UNKNOWN
from servers.messages.wording import Repertoire
from servers.synthesizer.phrasing import MAX_CHARACTERS

# A longer value is prose, such as an abstract, and is left to be made from smaller units.
MOST_WORDS_IN_A_NAME = 15
# Stands in a gap while a carrier is cut into its phrases.
_GAP_WORD = "gapword"


@dataclass
class Needs:
    """The units to record, by where they come from. `left_out` has the values that are past a limit."""

    sentences: set[Unit] = field(default_factory=set)
    phrases: dict[tuple[str, ...], set[Unit]] = field(default_factory=dict)
    values: dict[str, dict[str, set[Unit]]] = field(default_factory=dict)
    replies: dict[str, set[Unit]] = field(default_factory=dict)
    left_out: dict[str, dict[str, set[Unit]]] = field(default_factory=dict)

    def by_topic(self) -> dict[str, set[Unit]]:
        def of_values(standard: bool) -> set[Unit]:
            kinds = [values for kind, values in self.values.items() if (kind in STANDARD_KINDS) == standard]
            return {unit for values in kinds for units in values.values() for unit in units}

        return {
            "sentences": self.sentences,
            "phrases": {unit for units in self.phrases.values() for unit in units},
            "numbers": of_values(True),
            "names": of_values(False),
            "transcripts": {unit for units in self.replies.values() for unit in units},
        }


def needs_of(repertoire: Repertoire, replies: list[str], reader: Reader, most_names: int) -> Needs:
    needs = Needs({run for sentence in repertoire.sentences for run in reader.runs(sentence)})
    needs.phrases = {tuple(carrier): _phrases(carrier, reader) for carrier in repertoire.carriers}
    number_words = {
        word for kind in ("number", "date") for value in STANDARD_KINDS[kind]() for word in reader.words(value)
    }

    def of_name(text: str, whole: bool = False) -> set[Unit]:
        """Find a name's units. Unless it is wanted `whole`, a number in it is joined on like any other number."""
        units = [unit for run in reader.runs(text) for unit in words_and_pairs(run)]
        return {unit for unit in units if whole or len(unit) == 1 or not number_words.intersection(unit)}

    # What cannot be known ahead often has numbers in it.
    numbers = {"number": STANDARD_KINDS["number"]()} if UNKNOWN in repertoire.values else {}
    for kind, values in (numbers | repertoire.values).items():
        if kind in STANDARD_KINDS:
            needs.values[kind] = {value: _in_both_positions(reader.words(value)) for value in values}
            continue
        kept = needs.values[kind] = {}
        held: set[Unit] = set()
        for value in values:
            if len(kept) == most_names or len(value.split()) > MOST_WORDS_IN_A_NAME:
                needs.left_out.setdefault(kind, {})[value] = of_name(value[:MAX_CHARACTERS])
            elif not (units := of_name(value, whole=len(values) <= most_names)) <= held:
                kept[value] = units
                held |= units
    # A reply may echo a caller's nonsense, which nobody should have to read.
    known = {unit[0] for units in needs.by_topic().values() for unit in units}
    known |= read_dictionary(word for reply in replies for word in reader.words(reply)).keys()
    needs.replies = {reply: of_name(reply) for reply in replies if known.issuperset(reader.words(reply))}
    return needs


def replies_in_transcripts(folder: Path) -> list[str]:
    """List the system's whole sentences. Only they show the wording that a domain's hooks compute."""
    exchanges = [e for path in transcripts_in(folder) for call in read_transcript(path) for e in call.exchanges]
    said = [expected.value for exchange in exchanges for expected in exchange.expected if expected.field == "say"]
    pieces = [piece.strip() for text in said for piece in re.split(r"\.{3,}|…|(?<=[a-z][.?!]) (?=[A-Z])", text)]
    return list(dict.fromkeys(piece for piece in pieces if re.fullmatch(r"[A-Z].*[.?!]", piece)))


def _in_both_positions(words: list[str]) -> set[Unit]:
    return {(MID, word) for word in words} | {(FINAL, words[-1])}


def _phrases(carrier: list[str], reader: Reader) -> set[Unit]:
    """The stretches of fixed words between gaps and commas, with any mark that ends them."""
    found: list[Run] = []
    for run in reader.runs(f" {_GAP_WORD} ".join(carrier[::2])):
        found.append(())
        for item in run:
            if item != _GAP_WORD:
                found[-1] += (item,)
            if item == _GAP_WORD or item in MARKS:
                found.append(())
    return {run for run in found if any(map(is_word, run))}
