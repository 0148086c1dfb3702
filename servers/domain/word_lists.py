"""Fills the nets of a task's List: lines with its names, and with the other forms that callers give them."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple

from hub.errors import Place, SourceError
from hub.mistakes import carrying_on, is_lost, warn
from servers.domain.built_data import BuiltData
from servers.domain.files import Domain
from servers.domain.queries import sql_reported
from servers.domain.sql import build_query
from servers.domain.task import WordList
from servers.english.amounts import amounts_in
from servers.english.names import Words, forms_of, is_everyday, parts_of, without_apostrophe
from servers.english.normalise import spoken_words
from servers.phoenix.grammar import Grammar, Item, Net, Pattern

if TYPE_CHECKING:
    from servers.domain.data import DomainData

MOST_CHOICES = 5
# Every further form costs the recognizer some accuracy, so it listens for parts only in a list as short as this.
MOST_NAMES_FOR_HEARD_PARTS = 100
# In a longer list than this nearly any word is part of some name, and so says little.
MOST_NAMES_FOR_PARTS = 5000


class _Entry(NamedTuple):
    """A row of a list. It `is_worded` if the author gave the very words to say, which are then its only form."""

    text: str
    words: Words
    value: str
    place: Place
    is_heard: bool
    is_worded: bool


class _Form(NamedTuple):
    words: Words
    entry: _Entry
    is_heard: bool


def add_lists(grammar: Grammar, domain: Domain) -> None:
    """Add every entry, and then each form of one that takes nothing from another entry or from the grammar."""
    lists: dict[str, list[_Entry]] = {words.net: [] for words in domain.task.lists}
    for words in domain.task.lists:
        grammar.nets.setdefault(words.net, Net(words.net, words.query.place))
    if not lists or is_lost("data"):
        return
    with carrying_on("data"), closing(_open_data(domain)) as data:
        for words in domain.task.lists:
            with sql_reported(data, words.query.place):
                lists[words.net] += _read(words, data)
    own = {item.name for net in grammar.nets.values() for pattern in net.patterns for item in pattern.items}
    exact = {entry.words for entries in lists.values() for entry in entries}
    for name, entries in lists.items():
        _fill(grammar, grammar.nets[name], entries, exact, own)


def _open_data(domain: Domain) -> "BuiltData | DomainData":
    if "database" not in domain.task.files:
        return BuiltData(domain)
    # Importing SQLAlchemy is a third of each decoder's start-up.
    from servers.domain.data import DomainData

    return DomainData(domain)


def _read(words: WordList, data: "BuiltData | DomainData") -> list[_Entry]:
    place = words.query.place
    rows = data.table(build_query(words.query, lambda _: None)).rows
    if rows and len(rows[0]) > 2:
        raise SourceError(place, "a List: selects the words, and optionally their value")
    pairs = dict.fromkeys((str(row[0]), str(row[-1])) for row in rows if None not in row)
    is_worded = bool(rows) and len(rows[0]) == 2 and all(text.islower() for text, _ in pairs)
    entries = [_Entry(text, tuple(spoken_words(text)), value, place, words.spoken, is_worded) for text, value in pairs]
    entries = [entry for entry in entries if entry.words]
    if words.spoken and not entries:
        warn(place, f"this List: finds no words for [{words.net}]; check its conditions and its table")
    return entries


def _fill(grammar: Grammar, net: Net, entries: list[_Entry], exact: set[Words], own: set[str]) -> None:
    """Add a list's forms, closest first. `exact` has the entries of all lists, and `own` the words of patterns."""
    grammar.add_list(net.name, net.place, ())
    net.patterns += _patterns(_Form(entry.words, entry, entry.is_heard) for entry in entries)
    names = [(entry, forms_of(entry.text)) for entry in entries if not entry.is_worded]
    said = [_Form(words, entry, entry.is_heard) for entry, forms in names for words in forms.said]
    typed = [_Form(words, entry, False) for entry, forms in names for words in forms.typed]
    # A label's number is made of the grammar's own words, and is a name all the same.
    wholes = [form for form in said if not own.issuperset(form.words) or _has_number(form)]
    wholes += [form for form in typed if not own.issuperset(form.words)]
    net.patterns += _patterns(form for form in wholes if form.words and form.words not in exact)
    taken = exact | {form.words for form in wholes}
    parts = _parts(said if len(names) <= MOST_NAMES_FOR_PARTS else [], len(entries) <= MOST_NAMES_FOR_HEARD_PARTS)
    for pattern in _patterns(form for form in parts if form.words not in taken and not own.issuperset(form.words)):
        if len(pattern.items) == 1 and is_everyday(word := pattern.items[0].name):
            net.answers[word] = pattern
        elif len(pattern.choices) <= MOST_CHOICES:
            net.patterns.append(pattern)


def _has_number(form: _Form) -> bool:
    return any(map(str.isdecimal, form.entry.text)) and bool(amounts_in(form.words))


def _parts(forms: list[_Form], are_heard: bool) -> Iterator[_Form]:
    for words, entry, is_heard in forms:
        numbers = [words[amount.places[0] : amount.places[-1] + 1] for amount in amounts_in(words)]
        for part in parts_of(words):
            # "Pier thirty" is no part of "Pier thirty nine".
            if not numbers or all(set(number) <= set(part) or set(number).isdisjoint(part) for number in numbers):
                yield _Form(part, entry, is_heard and are_heard)
                yield _Form(tuple(map(without_apostrophe, part)), entry, False)


def _patterns(forms: Iterable[_Form]) -> Iterator[Pattern]:
    """Make a pattern of each distinct form. One that fits several values has them all as its choices."""
    alike: dict[Words, list[_Form]] = {}
    for form in forms:
        alike.setdefault(form.words, []).append(form)
    for words, same in alike.items():
        values = list(dict.fromkeys(form.entry.value for form in same))
        choices = _told_apart(values) if len(values) > 1 else ()
        weight = None if any(form.is_heard for form in same) else 0.0
        yield Pattern(tuple(map(Item, words)), same[0].entry.place, weight, values[0], choices=choices)


def _told_apart(values: list[str]) -> tuple[str, ...]:
    """Keep the values that sound different, if several do. Nobody can be asked to choose between two spellings."""
    by_sound: dict[str, str] = {}
    for value in values:
        by_sound.setdefault(without_apostrophe(" ".join(spoken_words(value))), value)
    return tuple(by_sound.values()) if len(by_sound) > 1 else ()
