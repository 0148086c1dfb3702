"""Fills the nets of a task's List: lines with its names, and with the other forms that callers give them."""

from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from hub.errors import SourceError
from hub.mistakes import carrying_on, is_lost, warn
from servers.domain.built_data import BuiltData
from servers.domain.files import Domain
from servers.domain.list_forms import SAID, TYPED, WRITTEN, Form, patterns_of, usable, whole_forms
from servers.domain.long_lists import LongList, Rows
from servers.domain.queries import sql_reported
from servers.domain.sql import build_query
from servers.domain.task import WordList
from servers.english.amounts import amounts_in
from servers.english.names import Words, is_everyday, parts_of, without_apostrophe
from servers.english.normalise import spoken_words
from servers.phoenix.grammar import Grammar, Net

if TYPE_CHECKING:
    from servers.domain.data import DomainData

MOST_CHOICES = 5
# Every further form costs the recognizer some accuracy, so it listens for parts only in a list as short as this.
MOST_NAMES_FOR_HEARD_PARTS = 100
# A longer list is kept on disk. Nearly any word is part of one of its names, and so they have no parts.
MOST_NAMES_IN_MEMORY = 5000
MOST_NAMES = 500_000
# This many of a long list's names stand for it in the grammar, and so show the decoders where a name is said.
STAND_INS = 300


def add_lists(grammar: Grammar, domain: Domain) -> None:
    """Add every entry, and then each form of one that takes nothing from another entry or from the grammar."""
    short: dict[str, list[Form]] = {words.net: [] for words in domain.task.lists}
    long: dict[str, list[Rows]] = {}
    for words in domain.task.lists:
        grammar.nets.setdefault(words.net, Net(words.net, words.query.place))
    if not short or is_lost("data"):
        return
    with carrying_on("data"), closing(_open_data(domain)) as data:
        for words in domain.task.lists:
            with sql_reported(data, words.query.place):
                rows = _read(words, data)
                if len(rows.pairs) > MOST_NAMES_IN_MEMORY:
                    long.setdefault(words.net, []).append(rows)
                    continue
                short[words.net] += (forms := [form for entry in rows.entries() for form in whole_forms(entry)])
                if words.spoken and not forms:
                    warn(rows.place, f"this List: finds no words for [{words.net}]; check its conditions and its table")
    own = {item.name for net in grammar.nets.values() for pattern in net.patterns for item in pattern.items}
    exact = _Exact({form.words for forms in short.values() for form in forms if form.kind == WRITTEN})
    for name, lists in long.items():
        grammar.nets[name].reserve = kept = LongList(lists, exact, own)
        exact.long_lists.append(kept)
    for name, forms in short.items():
        grammar.add_list(name, grammar.nets[name].place, ())
        _fill(grammar.nets[name], forms, exact, own)
        _add_stand_ins(grammar.nets[name], long.get(name, []))


class _Exact:
    """The entries of all lists, as they are written."""

    def __init__(self, short: set[Words]) -> None:
        self._short = short
        self.long_lists: list[LongList] = []

    def __contains__(self, words: object) -> bool:
        return isinstance(words, tuple) and (
            words in self._short or any(one.has_entry(words) for one in self.long_lists)
        )


def _open_data(domain: Domain) -> "BuiltData | DomainData":
    if "database" not in domain.task.files:
        return BuiltData(domain)
    # Importing SQLAlchemy is a third of each decoder's start-up.
    from servers.domain.data import DomainData

    return DomainData(domain)


def _read(words: WordList, data: "BuiltData | DomainData") -> Rows:
    place = words.query.place
    rows = data.table(build_query(words.query, lambda _: None), MOST_NAMES + 1).rows
    if rows and len(rows[0]) > 2:
        raise SourceError(place, "a List: selects the words, and optionally their value")
    if len(rows) > MOST_NAMES:
        advice = "select distinct names, or only those that callers need"
        raise SourceError(place, f"this List: has more rows than the limit of {MOST_NAMES:,}; {advice}")
    pairs = list(dict.fromkeys((str(row[0]), str(row[-1])) for row in rows if None not in row))
    is_worded = bool(rows) and len(rows[0]) == 2 and all(text.islower() for text, _ in pairs)
    return Rows(pairs, place, words.spoken, is_worded)


def _fill(net: Net, forms: list[Form], exact: _Exact, own: set[str]) -> None:
    """Add a list's forms, closest first. `own` has the words of patterns."""
    wholes = list(usable(forms, exact, own))
    net.patterns += patterns_of(wholes)
    taken = {form.words for form in wholes}
    entries = [form.entry for form in forms if form.kind == WRITTEN]
    has_parts = sum(not entry.is_worded for entry in entries) <= MOST_NAMES_IN_MEMORY
    said = [form for form in forms if has_parts and form.kind != TYPED and not form.entry.is_worded]
    parts = _parts(said, SAID if len(entries) <= MOST_NAMES_FOR_HEARD_PARTS else TYPED)
    free = (form for form in parts if not (form.words in taken or own.issuperset(form.words) or form.words in exact))
    for pattern in patterns_of(free):
        if len(pattern.items) == 1 and is_everyday(word := pattern.items[0].name):
            net.answers[word] = pattern
        elif len(pattern.choices) <= MOST_CHOICES:
            net.patterns.append(pattern)


def _add_stand_ins(net: Net, lists: list[Rows]) -> None:
    for rows in lists:
        for text, _ in rows.pairs[:: len(rows.pairs) // STAND_INS]:
            if net.reserve and (pattern := net.reserve.pattern_of(spoken_words(text))):
                net.patterns.append(pattern)


def _parts(forms: list[Form], kind: int) -> Iterator[Form]:
    for words, entry, _ in forms:
        numbers = [words[amount.places[0] : amount.places[-1] + 1] for amount in amounts_in(words)]
        for part in parts_of(words):
            # "Pier thirty" is no part of "Pier thirty nine".
            if not numbers or all(set(number) <= set(part) or set(number).isdisjoint(part) for number in numbers):
                yield Form(part, entry, kind)
                yield Form(tuple(map(without_apostrophe, part)), entry, TYPED)
