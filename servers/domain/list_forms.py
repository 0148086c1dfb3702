"""The entries of a List:, and the patterns that their forms become."""

from collections.abc import Collection, Container, Iterable, Iterator
from typing import NamedTuple

from hub.errors import Place
from servers.english.amounts import amounts_in
from servers.english.names import Words, forms_of, without_apostrophe
from servers.english.normalise import spoken_words
from servers.phoenix.grammar import Item, Pattern

# A whole name is as it is written, as the voice says it, or as it is typed in haste.
WRITTEN, SAID, TYPED = range(3)


class Entry(NamedTuple):
    """A row of a list. It `is_worded` if the author gave the very words to say, which are then its only form."""

    text: str
    value: str
    place: Place
    is_heard: bool
    is_worded: bool


class Form(NamedTuple):
    words: Words
    entry: Entry
    kind: int

    @property
    def is_heard(self) -> bool:
        return self.entry.is_heard and self.kind != TYPED


def whole_forms(entry: Entry) -> Iterator[Form]:
    if not (written := tuple(spoken_words(entry.text))):
        return
    yield Form(written, entry, WRITTEN)
    for kind, forms in () if entry.is_worded else zip((SAID, TYPED), forms_of(entry.text), strict=True):
        yield from (Form(words, entry, kind) for words in forms if words and words != written)


def usable(forms: Collection[Form], exact: Container[Words], own: set[str]) -> Iterator[Form]:
    """Keep the written forms, and then those that take nothing from an `exact` entry or the grammar's `own` words."""
    written = {form.words for form in forms if form.kind == WRITTEN}
    for form in sorted(forms, key=lambda form: form.kind):
        is_free = form.words not in written and form.words not in exact
        # A label's number is made of the grammar's own words, and is a name all the same.
        if form.kind == WRITTEN or (is_free and (not own.issuperset(form.words) or _is_a_label(form))):
            yield form


def _is_a_label(form: Form) -> bool:
    return form.kind == SAID and any(map(str.isdecimal, form.entry.text)) and bool(amounts_in(form.words))


def patterns_of(forms: Iterable[Form]) -> Iterator[Pattern]:
    """Make a pattern of each distinct form. One that fits several values has them all as its choices."""
    alike: dict[Words, list[Form]] = {}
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
