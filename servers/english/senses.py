"""The kinds of thing that callers ask about a row, with the words by which a question or a column shows its kind."""

from typing import NamedTuple

WHEN = "when"
END = "end"
WHERE = "where"
DAY_WORDS = frozenset(("day", "date", "weekday"))


def stem(word: str) -> str:
    """Drop the s of a plural or a verb, so that "speaker" finds `speakers`."""
    return word.removesuffix("'s") if word.endswith(("ss", "'s")) else word.removesuffix("s")


def deeds_of(noun: str) -> set[str]:
    """Guess the verb behind a noun, so that "who drives it" finds `driver`."""
    base = noun[:-2]
    return {base + ending for ending in ("", "e", "ed", "ing")} if noun.endswith(("er", "or")) else set()


class Sense(NamedTuple):
    """A kind of answer.

    `openings` begin a question for it, and `names` are words for it in general. `verbs` add nothing to such a question.
    `kinds` are narrower: a room is a place, but "which floor" is not answered by a room.
    """

    openings: list[str]
    names: frozenset[str]
    verbs: frozenset[str]
    kinds: frozenset[str]

    @property
    def words(self) -> frozenset[str]:
        return self.names | self.verbs | self.kinds


def _sense(openings: str, names: str, verbs: str = "", kinds: str = "") -> Sense:
    stems = (frozenset(map(stem, words.split())) for words in (names, verbs, kinds))
    return Sense(openings.split(", ") if openings else [], *stems)


# Of two that fit a question, the earlier is meant.
SENSES = {
    "length": _sense(
        "how long, how much time, how much longer", "duration length minutes", "take last run", "hours runtime"
    ),
    "distance": _sense("how far, how close", "distance", "away", "miles kilometers kilometres km"),
    "price": _sense(
        "how much, how expensive", "price cost fare fee charge expensive free", "pay ticket", "rate rent total"
    ),
    WHEN: _sense(
        "when, when's, whens, how soon",
        "time",
        "start starting begin leave leaving depart departure open happen happening due go come run held take place",
        "day date weekday",
    ),
    END: _sense("", "", "end finish over done close until till arrive arrival land"),
    WHERE: _sense(
        "where, where's, wheres, whereabouts",
        "location place venue address",
        "held located happen happening take taking find meet leave depart start",
        "room hall building floor street area city town stop station platform gate shelf aisle branch campus studio",
    ),
    "who": _sense(
        "who, whom, whose, who's, whos",
        "speaker presenter author person",
        """gives giving gave present presenting speak speaking talking run running teaches teaching lead leading
        hosting doing wrote written directed made see seeing""",
        "teacher instructor tutor doctor dentist host director artist writer guide driver owner chef trainer coach",
    ),
    "about": _sense("", "about summary description abstract synopsis topic", "cover"),
    "name": _sense("", "name called title label"),
    "phone": _sense("", "phone telephone", "number"),
}
