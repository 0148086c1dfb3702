"""An utterance cut into values, operators and other words."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from servers.english.harmless import PLAIN, SMALL_TALK
from servers.english.scope.operators import BREAK, VALUE, Role, phrases_in

ARTICLES = frozenset("a an the some any my our".split())
PREPOSITIONS = frozenset("to from in at on with for via by into".split())
BETWEEN_TWO = ARTICLES | PREPOSITIONS | {BREAK, "maybe", "perhaps", "possibly", "even", "um", "uh", "either"}
NEGATIONS = Role.NOT, Role.DO_NOT, Role.NO, Role.UNDO
ENDS_A_CLAUSE = Role.CLAUSE, Role.REPAIR, Role.AND, Role.OR


@dataclass(eq=False)
class Mention:
    """A value in an utterance, by its own words' positions. `read_scope` fills in the second group of fields."""

    positions: list[int]
    # Two values are of a kind, and so may be alternatives, if they share one of these.
    kinds: frozenset[str]
    # The slot that its own words name, as those of "to Denver" do and those of "Denver" do not.
    role: str = ""
    # "amount" or "moment", if values of its kind come in an order.
    order: str = ""
    # It is for an optional slot; the dialogue has it already; a bare "no" before it denies it.
    is_wish: bool = False
    is_held: bool = False
    takes_no: bool = False
    # It names a kind of thing, such as "hotel", and is no value.
    is_name: bool = False

    relation: str = ""
    is_accepted: bool = False
    # How it is joined to the value of its kind just before it: "or", "and", "to" or ",".
    link: str = ""
    # It is in a phrase that begins with "sorry" or "I mean", and so may replace a value; it is the first such.
    repairs: bool = False
    follows_a_repair: bool = False
    # It comes after "but", and so replaces a value that was said in the same role.
    contrasts: bool = False
    is_doubtful: bool = False
    # It is only part of some small talk, and asks for nothing.
    is_incidental: bool = False


@dataclass
class Scope:
    """What is left to know of an utterance. Words are given by their positions."""

    # They acted on a value.
    operators: set[int] = field(default_factory=set)
    # Nothing explains them; and those of them that are not small talk, which the caller has to be told of.
    unknown: list[int] = field(default_factory=list)
    unexplained: list[int] = field(default_factory=list)
    # They turn something down that is no value.
    objections: list[int] = field(default_factory=list)


class Token(NamedTuple):
    role: Role
    words: list[str]
    positions: list[int]
    mention: Mention | None = None
    relation: str = ""
    of_amounts: bool = False


class Utterance(NamedTuple):
    """Words, and positions among them: those that the grammar lacks, those that it takes as "not", and so on."""

    words: list[str]
    unknown: Collection[int] = ()
    breaks: Collection[int] = ()
    negations: Collection[Sequence[int]] = ()
    # A negation here acts on nothing: it is part of a command, or is a stray "no".
    inert: Collection[int] = ()
    # A negation here was too badly heard to act on, and too important to pass over.
    faint: Collection[int] = ()


def tokens_of(utterance: Utterance, mentions: Sequence[Mention]) -> list[Token]:
    tokens = list(_cut(utterance, mentions))
    _add_negations(tokens, utterance.negations)
    return tokens


def is_a_noun(token: Token) -> bool:
    """Tell whether a word is one of the domain's own, such as "flights"."""
    return token.role is Role.PLAIN and token.words[0] not in PLAIN


def _cut(utterance: Utterance, mentions: Sequence[Mention]) -> Iterator[Token]:
    """Cut the utterance up. A word that was skipped in the middle of a value comes before that value."""
    ends = {mention.positions[-1]: mention for mention in mentions}
    own = {at for mention in mentions for at in mention.positions}
    inside = {at for mention in mentions for at in range(mention.positions[0] + 1, mention.positions[-1] + 1)}
    skeleton: list[tuple[str, int]] = []
    for at, word in enumerate(utterance.words):
        if at in utterance.breaks and at not in inside:
            skeleton.append((BREAK, -1))
        if at in ends or at not in own:
            skeleton.append((VALUE if at in ends else word, at))
    for role, start, end, relation, of_amounts in phrases_in([word for word, _ in skeleton]):
        words = [word for word, _ in skeleton[start:end]]
        positions = [at for _, at in skeleton[start:end] if at >= 0]
        if role is Role.VALUE:
            mention = ends[positions[0]]
            yield Token(role, [utterance.words[at] for at in mention.positions], mention.positions, mention)
            continue
        if role is Role.PLAIN and len(words) == 1:
            role = _role_of(words[0], positions[0], utterance)
        elif role in (Role.NOT, Role.DO_NOT, Role.NO) and all(at in utterance.inert for at in positions):
            role = Role.CLAUSE
        elif role in (Role.NOT, Role.DO_NOT) and positions[0] in utterance.faint:
            role = Role.HEDGE
        yield Token(role, words, positions, None, relation, of_amounts)


def _role_of(word: str, at: int, utterance: Utterance) -> Role:
    if word in SMALL_TALK:
        return Role.SMALL_TALK
    return Role.UNKNOWN if at in utterance.unknown and word not in PLAIN else Role.PLAIN


def _add_negations(tokens: list[Token], negations: Collection[Sequence[int]]) -> None:
    """Make an operator of each negation that only the domain's grammar knows."""
    for positions in map(set, negations):
        within = [at for at, token in enumerate(tokens) if positions.intersection(token.positions)]
        if within and all(len(tokens[at].words) == 1 and tokens[at].role not in NEGATIONS for at in within):
            tokens[within[-1]] = tokens[within[-1]]._replace(role=Role.DO_NOT)
