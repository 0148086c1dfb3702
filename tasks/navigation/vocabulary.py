"""What callers may call a map's places and streets, for the task's List: lines."""

import re
from collections.abc import Iterable, Iterator

from sqlalchemy import Connection

from hubbub.toolkit import spoken_words

from .kinds import KINDS
from .places import Place
from .street_names import key_of, shorter_names
from .tables import store

# Every further name costs the recognizer some accuracy on the rest. Those beyond this many can still be typed.
MOST_LISTENED_FOR = 5000
MOST_WORDS = 10
# A place that is called only by such words is found after "to" or "from", and must not be heard in a command.
_COMMAND_WORDS = frozenset(
    "a address again am and at back bye cancel change closer closest continue day destination directions distance "
    "done drive end exit far fifth fine first five for four fourth from get go good goodbye great hello help here hi "
    "how i in is it last left long me mile miles more my near nearby nearest next no now number of oh okay on one "
    "over perfect place please repeat right road route second start stop street summary sure take thank thanks that "
    "the there third this three time to trip turn two up wait way we what where yeah yes you".split()
)


def plural(noun: str) -> str:
    return re.sub(r"(?<=[^aeiou])y$", "ie", noun) + ("es" if noun.endswith(("ch", "sh", "s")) else "s")


def names_of(place: Place) -> Iterator[str]:
    """List a place's names, each also without what follows a dash or a bracket."""
    for name in (place.name, *place.other_names):
        yield name
        yield re.split(r" [-–/|] |[(,:]", name)[0].strip()


def add_vocabulary(database: Connection, places: list[Place], streets: Iterable[str]) -> None:
    """Create the table `vocabulary`. `streets` come with the most important first."""
    entries: dict[tuple[str, str], tuple[str, bool]] = {}

    def add(net: str, name: str, is_spoken: bool) -> None:
        words = spoken_words(name.replace("&", " and "))
        words = words[1:] if words[:1] == ["the"] else words
        if not words or len(words) > MOST_WORDS or (net == "name" and _COMMAND_WORDS.issuperset(words)):
            return
        said = " ".join(words)
        if is_spoken or (net, said) not in entries:
            entries[net, said] = name, is_spoken
        for typed in (said.replace("'", ""), said.replace(" and ", " ")):
            entries.setdefault((net, typed), (name, False))

    present = {kind for place in places for kind in place.kinds}
    for name, kind in KINDS.items():
        for said in (name, *kind.said):
            # A short word for something that the map lacks would mostly be heard by mistake.
            add("kind", said, name in present or " " in said)
        for typed in (*kind.typed, *map(plural, (name, *kind.said, *kind.typed))):
            add("kind", typed, False)
    kinds = {key_of(said) for _, said in entries}
    for count, place in enumerate(sorted((place for place in places if place.name), key=lambda place: place.rank)):
        for name in dict.fromkeys((*names_of(place), place.brand)):
            if key_of(name) not in kinds:
                add("name", name, count < MOST_LISTENED_FOR)
    for count, street in enumerate(streets):
        whole, bare = shorter_names(street)
        for net, names in (("street", [street, *whole]), ("short street", bare)):
            for name in names:
                add(net, name, count < MOST_LISTENED_FOR)
    store(database, "vocabulary", "net said value spoken", [(*key, *entry) for key, entry in entries.items()])
