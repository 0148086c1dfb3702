"""Runs the parsers that a task file names, and turns what they return into concepts."""

import inspect
from collections.abc import Callable, Iterable

from hub.errors import HubbubError, Place, SourceError, suggestion
from servers.domain.blame import blaming
from servers.domain.files import Domain
from servers.domain.grammar import concept_nets
from servers.domain.task import Task, concept_key
from servers.english.normalise import spoken_words
from servers.messages.meanings import Concept
from servers.parser.base import Parser, Question, Reading
from servers.parser.matching import NetMatcher
from servers.parser.merging import ConceptReading
from servers.phoenix.grammar import Grammar


def load_parsers(domain: Domain, grammar: Grammar) -> list["PluginParser"]:
    plugins = domain.engines("Parser", Parser)  # type: ignore[type-abstract]
    return [PluginParser(plugin, domain.task, grammar) for plugin in plugins]


class PluginParser(Parser):
    """Checks a plug-in's readings, and gives each the concept that a net for it would have."""

    def __init__(self, plugin: type[Parser], task: Task, grammar: Grammar) -> None:
        self._name = plugin.__name__
        if inspect.isabstract(plugin):
            raise SourceError(_place_of(plugin), f"the parser {self._name} needs a method read(self, words, question)")
        if not _takes(plugin):
            raise SourceError(_place_of(plugin), f"the parser {self._name} is made with no arguments, but needs some")
        with blaming(f"the parser {self._name}"):
            self._plugin = plugin()
        self._place = _place_of(plugin.read)
        if not _takes(self._plugin.read, [], Question()):
            raise SourceError(self._place, f"read in the parser {self._name} must take (self, words, question)")
        slots = list(task.slots())
        names = [
            *task.frames,
            *(slot.name for slot in slots),
            *(child.name for slot in slots for child in slot.children),
        ]
        # Last, so that a concept is spelled alike whichever parser found it.
        self._names = {concept_key(name): name for name in names} | concept_nets(grammar)
        self._slots = {concept_key(slot.name): slot for slot in reversed(slots)}
        self._type_nets = {
            concept_key(name): slot.type.concept
            for slot in reversed(slots)
            if slot.type.is_resolved
            for name in slot.concepts
        }
        self._matcher = NetMatcher(grammar)
        self._has_secrets = any(slot.is_secret for slot in slots)

    def read(self, words: list[str], question: Question) -> list[ConceptReading]:
        if not words:
            return []
        with blaming(f"the parser {self._name}", self._has_secrets):
            found = self._plugin.read(list(words), question) or ()
            found = list(found) if isinstance(found, Iterable) else found
        try:
            if not isinstance(found, list):
                raise HubbubError(f"'{type(found).__name__}' object is not iterable; yield readings, or return a list")
            readings = [self._with_concept(self._checked(reading, len(words)), words) for reading in found]
        except HubbubError as error:
            raise HubbubError(f"the parser {self._name}: {self._place}: {error}") from None
        return sorted(filter(None, readings), key=lambda reading: reading.positions[0])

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

    def _with_concept(self, reading: Reading, words: list[str]) -> ConceptReading | None:
        """Give a reading its concept, or None if its slot's type does not hear the value."""
        key, positions = concept_key(reading.name), list(reading.positions)
        value = " ".join(words[at] for at in positions) if reading.value is None else str(reading.value)
        if not value.strip():
            raise HubbubError(f"the value of {reading.name} is empty")
        if key in self._type_nets:
            # A type resolves words, so "2030-12-25" is given to it as a caller would say it.
            heard = self._matcher.concept(spoken_words(value), self._type_nets[key])
            if not heard:
                return None
            value = heard["value"]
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


def _takes(function: Callable[..., object], *arguments: object) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    return True


def _place_of(code: Callable[..., object]) -> Place:
    """Find the first line of a class or a function. One with no source file is given by its repr."""
    try:
        return Place(inspect.getfile(code), inspect.getsourcelines(code)[1])
    except (OSError, TypeError):
        return Place(repr(code), 0)
