"""Runs the parsers that a task file names, and turns what they return into concepts."""

from hub.errors import HubbubError, suggestion
from servers.domain.blame import blaming
from servers.domain.files import Domain
from servers.domain.task import Task, concept_key
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.parser.base import Parser, Question, Reading
from servers.parser.merging import ConceptReading
from servers.phoenix.grammar import Grammar, is_concept


def load_parsers(domain: Domain, grammar: Grammar) -> list["PluginParser"]:
    plugins = domain.engines("Parser", Parser)  # type: ignore[type-abstract]
    return [PluginParser(plugin, domain.task, grammar) for plugin in plugins]


class PluginParser(Parser):
    """Checks a plug-in's readings, and gives each the concept that a net for it would have."""

    def __init__(self, plugin: type[Parser], task: Task, grammar: Grammar) -> None:
        self._name = plugin.__name__
        with blaming(f"the parser {self._name}"):
            self._plugin = plugin()
        slots = list(task.slots())
        names = [
            *task.frames,
            *(slot.name for slot in slots),
            *(child.name for slot in slots for child in slot.children),
        ]
        # Last, so that a concept is spelled alike whichever parser found it.
        names += [name for name, net in grammar.nets.items() if is_concept(name) and not net.is_macro]
        self._names = {concept_key(name): name for name in names}
        self._slots = {concept_key(slot.name): slot for slot in reversed(slots)}
        self._typed = {concept_key(name) for slot in slots if slot.type.is_resolved for name in slot.concepts}
        self._has_secrets = any(slot.is_secret for slot in slots)

    def read(self, words: list[str], question: Question) -> list[ConceptReading]:
        if not words:
            return []
        with blaming(f"the parser {self._name}", self._has_secrets):
            found = list(self._plugin.read(list(words), question) or ())
        with blaming(f"the parser {self._name}"):
            readings = [self._with_concept(self._checked(reading, len(words)), words) for reading in found]
        return sorted(readings, key=lambda reading: reading.positions[0])

    def _checked(self, reading: object, length: int) -> Reading:
        """Raise unless it is a sound reading. No message quotes a word or a value, which may be a secret."""
        if not isinstance(reading, Reading):
            raise HubbubError(f"read gave a {type(reading).__name__}, not a hubbub.Reading")
        name, positions = str(reading.name), reading.positions
        if concept_key(name) not in self._names:
            raise HubbubError(f"the domain has no slot, frame or net {name}{suggestion(name, self._names.values())}")
        is_list = isinstance(positions, list | tuple | range) and len(positions) > 0
        if not (is_list and all(at in range(length) for at in positions)):
            raise HubbubError(f"the positions of {name} must be a list or range of numbers from 0 to {length - 1}")
        if not isinstance(reading.value, str | int | None):
            raise HubbubError(f"the value of {name} is a {type(reading.value).__name__}, not text or a whole number")
        return Reading(self._names[concept_key(name)], sorted(set(map(int, positions))), reading.value)

    def _with_concept(self, reading: Reading, words: list[str]) -> ConceptReading:
        key, positions = concept_key(reading.name), list(reading.positions)
        if reading.value is None:
            value = " ".join(words[at] for at in positions)
        elif key in self._typed:
            # A type resolves words, so "2030-12-25" is given to it as a caller would say it.
            value = " ".join(spoken_words(str(reading.value)))
        else:
            value = str(reading.value)
        if not value.strip():
            raise HubbubError(f"the value of {reading.name} is empty")
        children = [Concept(name=name, value=value, words=positions, children=[]) for name in self._main_child(key)]
        concept = Concept(name=reading.name, value=value, words=positions, children=children)
        return ConceptReading(reading.name, positions, value, parser=self._name, concept=concept)

    def _main_child(self, key: str) -> list[str]:
        """Name the child that holds a slot's value, such as its [Date], if it has one. Dialled digits are not it."""
        slot = self._slots.get(key)
        if not slot:
            return []
        fillers = [child.name for child in slot.children if child.fills and not (slot.dial and child.name == "Digits")]
        return [name for name in fillers[:1] if concept_key(name) != key]
