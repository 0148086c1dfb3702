"""Chooses the shortest lines that it can find which hold all that a domain's voice needs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hubbub.voices.script_cover import cover, without_redundant
from hubbub.voices.script_lines import Filler, name_lines
from hubbub.voices.script_needs import needs_of
from hubbub.voices.script_units import DIPHONE, RISE, Reader, Unit, diphone_counts
from servers.english.lexicon.dictionary import Phones
from servers.english.voices import general_sentences
from servers.generator.kinds import STANDARD_KINDS
from servers.messages.wording import Repertoire

WORDS_PER_MINUTE, SECONDS_BETWEEN_LINES = 150, 2
# The breath before a line, in words.
_LINE_COST = 2
# A gap that has only a stand-in reads badly, so another line is preferred.
_STAND_IN_COST = 6
# The rarest diphones, which make up the rest, would each take a sentence.
_SHARE_OF_DIPHONES = 0.98


class Script(NamedTuple):
    """The lines to record, the share of each topic that they hold, and the values of each kind that none holds."""

    lines: list[str]
    words: int
    coverage: dict[str, float]
    left_out: dict[str, list[str]]

    @property
    def minutes(self) -> float:
        return self.words / WORDS_PER_MINUTE + len(self.lines) * SECONDS_BETWEEN_LINES / 60


class ScriptWriter:
    """Writes a domain's recording script. `replies` are sentences that the domain is known to say."""

    def __init__(
        self, repertoire: Repertoire, replies: list[str], overrides: dict[str, list[Phones]], most_names: int
    ) -> None:
        self._sentences = repertoire.sentences
        self._reader = Reader(overrides)
        self._needs = needs_of(repertoire, replies, self._reader, most_names)
        self._topics = self._needs.by_topic()
        self._general = general_sentences()

    def write(self, recorded: Sequence[str] = (), waiting: Sequence[str] = ()) -> Script:
        """Choose what is still to be read after the lines `recorded`. Lines `waiting` are used before new ones."""
        given = [*recorded, *waiting]
        wanted = {unit for units in self._topics.values() for unit in units}
        lines = self._domain_lines(wanted - self._word_units(given))
        self._reader.learn([*given, *lines, *self._general])
        wanted |= self._sounds_wanted()
        offers = {line: self._units(line) & wanted for line in (*given, *lines, *self._general)}
        missing = wanted.difference(*(offers[line] for line in (*given, *lines)))
        lines += self._cover({line: offers[line] & missing for line in self._general})
        missing = wanted.difference(*(offers[line] for line in recorded))
        costs = {line: self._cost(line) for line in lines} | dict.fromkeys(waiting, 0)
        lines = without_redundant({line: offers[line] & missing for line in (*waiting, *lines)}, costs)
        words = sum(len(self._reader.words(line)) for line in lines)
        held = {unit for line in (*recorded, *lines) for unit in self._units(line)}
        return Script(lines, words, self._coverage(held), self._left_out(held))

    def _domain_lines(self, missing: set[Unit]) -> list[str]:
        """Write lines for the domain's own wording. Each step covers what the steps before it have left."""
        needs, filler = self._needs, Filler(self._needs, missing, self._reader)

        def take(texts: Iterable[str], units: set[Unit]) -> list[str]:
            taken = self._cover({text: self._reader.word_units(text) & units & missing for text in texts})
            missing.difference_update(self._word_units(taken))
            return taken

        lines = take(self._sentences, needs.sentences)
        # First the replies that are needed anyway, for words that no template or list has.
        elsewhere = self._word_units(", ".join(carrier[::2]) for carrier in needs.phrases) | self._topics["names"]
        lines += take(needs.replies, self._topics["transcripts"] - elsewhere)
        costs = {carrier: self._carrier_cost(carrier) for carrier in needs.phrases}
        lines += map(filler.fill, cover({carrier: units & missing for carrier, units in needs.phrases.items()}, costs))
        lines += filler.numbers_left()
        names = [value for kind, values in needs.values.items() if kind not in STANDARD_KINDS for value in values]
        lines += name_lines(take(names, self._topics["names"]))
        lines += take(needs.replies, self._topics["transcripts"])
        return list(dict.fromkeys(map(self._reader.aloud, lines)))

    def _cover(self, offers: dict[str, set[Unit]]) -> list[str]:
        return cover(offers, {line: self._cost(line) for line in offers})

    def _cost(self, line: str) -> int:
        return len(self._reader.words(line)) + _LINE_COST

    def _carrier_cost(self, carrier: tuple[str, ...]) -> int:
        gaps = sum(1 if self._needs.values[kind] else _STAND_IN_COST for kind in carrier[1::2])
        return self._cost(" ".join(carrier[::2])) + gaps

    def _word_units(self, lines: Iterable[str]) -> set[Unit]:
        return {unit for line in lines for unit in self._reader.word_units(line)}

    def _units(self, line: str) -> set[Unit]:
        return self._reader.word_units(line) | self._reader.sound_units(line)

    def _sounds_wanted(self) -> set[Unit]:
        offered = {unit for line in self._general for unit in self._reader.sound_units(line)}
        common, left = set(), diphone_counts().total() * _SHARE_OF_DIPHONES
        for diphone, count in diphone_counts().most_common():
            if left > 0:
                common.add(diphone)
                left -= count
        return {unit for unit in offered if unit[0] == RISE or unit in common}

    def _left_out(self, held: set[Unit]) -> dict[str, list[str]]:
        kinds = self._needs.left_out.items()
        lacking = {kind: [value for value, units in values.items() if not units <= held] for kind, values in kinds}
        return {kind: values for kind, values in lacking.items() if values}

    def _coverage(self, held: set[Unit]) -> dict[str, float]:
        shares = {topic: len(units & held) / len(units) for topic, units in self._topics.items() if units}
        counts = diphone_counts()
        return shares | {"diphones": sum(counts[unit] for unit in held if unit[0] == DIPHONE) / counts.total()}
