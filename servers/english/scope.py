"""Works out what the words around each value do to it. Every word is an operator, harmless or unexplained."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from servers.english.harmless import PLAIN, SMALL_TALK
from servers.english.operators import BREAK, VALUE, Role, phrases_in

_ARTICLES = frozenset("a an the some any my our".split())
_PREPOSITIONS = frozenset("to from in at on with for via by into".split())
_BETWEEN_TWO = _ARTICLES | _PREPOSITIONS | {BREAK, "maybe", "perhaps", "possibly", "even", "um", "uh", "either"}
_UP_TO = frozenset(("to", "through", "thru"))
_IS = frozenset("is are was were".split())
_ASKING_FOR = frozenset("and plus also add with without get like want need make".split())
_OPPOSITES = {"before": "at_least", "after": "at_most", "at_least": "before", "at_most": "after"}
_NEGATIONS = Role.NOT, Role.DO_NOT, Role.NO, Role.UNDO
_TAILS = Role.REJECTED, Role.ACCEPTED, Role.BOUNDED
_ENDS_A_CLAUSE = Role.CLAUSE, Role.REPAIR, Role.AND, Role.OR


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
    is_doubtful: bool = False


@dataclass
class Scope:
    """What is left to know of an utterance. Words are given by their positions."""

    # They acted on a value.
    operators: set[int] = field(default_factory=set)
    # Nothing explains them; and those of them that are not small talk, which the caller has to be told of.
    unknown: list[int] = field(default_factory=list)
    unexplained: list[int] = field(default_factory=list)
    # It turns something down that is no value.
    objects: bool = False


class _Token(NamedTuple):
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
    # A negation here acts on nothing: it is part of a command, or was badly heard.
    inert: Collection[int] = ()


def read_scope(utterance: Utterance, mentions: Sequence[Mention]) -> Scope:
    """Give each mention its relation, and doubt those that unexplained words may bear on."""
    tokens, scope = list(_tokens(utterance, mentions)), Scope()
    _add_negations(tokens, utterance.negations)
    _join(tokens, scope)
    for clause in _clauses(tokens, scope):
        _apply_operators(clause, scope)
    _spread_over_lists(mentions)
    _place_unknown_words(tokens, scope)
    loose = (token for token in tokens if scope.operators.isdisjoint(token.positions))
    scope.objects = any(token.role in (Role.NOT, Role.DO_NOT) for token in loose)
    scope.unknown = [token.positions[0] for token in tokens if token.role is Role.UNKNOWN]
    return scope


def _tokens(utterance: Utterance, mentions: Sequence[Mention]) -> Iterator[_Token]:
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
            yield _Token(role, [utterance.words[at] for at in mention.positions], mention.positions, mention)
            continue
        if role is Role.PLAIN and len(words) == 1:
            role = _role_of(words[0], positions[0], utterance)
        elif role in (Role.NOT, Role.DO_NOT, Role.NO) and positions[0] in utterance.inert:
            role = Role.CLAUSE
        yield _Token(role, words, positions, None, relation, of_amounts)


def _role_of(word: str, at: int, utterance: Utterance) -> Role:
    if word in SMALL_TALK:
        return Role.SMALL_TALK
    return Role.UNKNOWN if at in utterance.unknown and word not in PLAIN else Role.PLAIN


def _add_negations(tokens: list[_Token], negations: Collection[Sequence[int]]) -> None:
    """Make an operator of each negation that only the domain's grammar knows."""
    for positions in map(set, negations):
        within = [at for at, token in enumerate(tokens) if positions.intersection(token.positions)]
        if within and all(len(tokens[at].words) == 1 and tokens[at].role not in _NEGATIONS for at in within):
            tokens[within[-1]] = tokens[within[-1]]._replace(role=Role.DO_NOT)


def _join(tokens: list[_Token], scope: Scope) -> None:
    """Mark each value that corrects an earlier one, or is listed with the one before."""
    said: list[Mention] = []
    gap: list[_Token] = []
    for token in tokens:
        if not (mention := token.mention):
            gap.append(token)
            continue
        roles = {between.role for between in gap}
        alike = [earlier for earlier in said if earlier.kinds & mention.kinds]
        if alike and _is_a_repair(gap, roles, tokens, alike[-1]):
            mention.repairs = mention.follows_a_repair = True
            scope.operators.update(at for between in gap for at in between.positions)
        elif said and said[-1].repairs and roles <= {Role.PLAIN}:
            mention.repairs = True
        if alike and alike[-1] is said[-1] and not mention.follows_a_repair:
            mention.link = _link(gap, said[-1], mention)
        said.append(mention)
        gap = []


def _is_a_repair(gap: list[_Token], roles: set[Role], tokens: list[_Token], earlier: Mention) -> bool:
    if not roles & {Role.REPAIR, Role.NO} or roles - {Role.REPAIR, Role.NO, Role.PLAIN, Role.CLAUSE, Role.OR}:
        return False
    # In "no Delta, no United" the second "no" is like the first.
    at = next(at for at, token in enumerate(tokens) if token.mention is earlier)
    return not (gap[-1].role is Role.NO and at and tokens[at - 1].role is Role.NO and earlier.takes_no)


def _link(gap: list[_Token], earlier: Mention, mention: Mention) -> str:
    # In "three or four people" it is the last that names the slot.
    is_named_last = not earlier.role and (mention.order == "amount" or any(token.role is Role.OR for token in gap))
    if mention.role not in ("", earlier.role) and not is_named_last:
        return ""
    roles = {token.role for token in gap if not _BETWEEN_TWO.issuperset(token.words)}
    words = {word for token in gap for word in token.words}
    if roles == {Role.OR}:
        return "or"
    if roles == {Role.AND}:
        return "and"
    if words & _UP_TO and words <= _UP_TO | _ARTICLES:
        return "to"
    return BREAK if words <= {BREAK} else ""


def _clauses(tokens: list[_Token], scope: Scope) -> Iterator[list[_Token]]:
    """Give the clauses, less the words of a correction. One that judges a value ends with that."""
    clause: list[_Token] = []
    for at, token in enumerate(tokens):
        following = tokens[at + 1] if at + 1 < len(tokens) else None
        if token.role in _ENDS_A_CLAUSE and not (following and following.role in _TAILS):
            yield clause
            clause = []
        elif token.role is Role.NO and not _denies(token, following, clause, scope):
            continue
        else:
            clause.append(token)
        if token.role in (Role.REJECTED, Role.ACCEPTED):
            yield clause
            clause = []
    yield clause


def _denies(no: _Token, following: _Token | None, clause: list[_Token], scope: Scope) -> bool:
    """Tell the "no" of "no cream" and "no later than" from that of "no, a small one"."""
    if not following or no.positions[0] in scope.operators or following.words[0] in _ARTICLES | _PREPOSITIONS:
        return False
    if following.mention:
        return following.mention.takes_no or any(token.role is not Role.NO for token in clause[-1:])
    is_a_noun = following.role is Role.PLAIN and following.words[0] not in PLAIN
    return is_a_noun or (following.role is Role.BOUND and following.words[-1] == "than")


def _apply_operators(clause: list[_Token], scope: Scope) -> None:
    head: list[_Token] = []
    last: Mention | None = None
    for at, token in enumerate(clause):
        if token.mention:
            _apply_head(head, [later.mention for later in clause[at:] if later.mention], scope)
            head, last = [], token.mention
        elif token.role in _TAILS and last:
            _apply_tail(token, last, scope)
        else:
            head.append(token)
    if last and any(token.role in (*_NEGATIONS, Role.HEDGE) or _is_a_bound_of(token, last) for token in head):
        last.is_doubtful = True


def _is_a_bound_of(token: _Token, mention: Mention) -> bool:
    """The "over" of "over to Denver" is none."""
    return token.role is Role.BOUND and (mention.order == "amount" or not token.of_amounts)


def _apply_tail(token: _Token, mention: Mention, scope: Scope) -> None:
    if token.role is Role.ACCEPTED:
        mention.is_accepted = True
        return
    scope.operators.update(token.positions)
    if token.role is Role.REJECTED:
        # "No cream is bad" and "after Friday won't work".
        _negate(mention)
    elif mention.order and not mention.relation:
        mention.relation = token.relation
    else:
        mention.is_doubtful = True


def _apply_head(head: list[_Token], mentions: list[Mention], scope: Scope) -> None:
    """Apply the operators before a value, the nearest first. `mentions` are it and the rest in its clause."""
    mention = mentions[0]
    is_in_reach = True
    for token in reversed(head):
        if token.role in (Role.UNKNOWN, Role.SMALL_TALK):
            is_in_reach = False
        elif token.role is Role.HEDGE:
            mention.is_doubtful = True
        elif _is_a_bound_of(token, mention):
            if is_in_reach and mention.order and not mention.relation:
                mention.relation = token.relation
                scope.operators.update(token.positions)
            elif token.relation != "between":
                mention.is_doubtful = True
        elif token.role in _NEGATIONS and (token.role is not Role.UNDO or mention.is_held):
            scope.operators.update(token.positions)
            if not is_in_reach:
                mention.is_doubtful = True
            else:
                _negate(_focus(mentions) if token.role is Role.DO_NOT else mention)


def _focus(mentions: list[Mention]) -> Mention:
    """Choose what "don't" denies, of the values in its clause. Those that it might deny instead are doubted."""
    heads = [mention for mention in mentions if not mention.link] or mentions[:1]
    wishes = [mention for mention in heads if mention.is_wish or mention.relation]
    focus = wishes[0] if wishes else heads[-1]
    for mention in wishes or heads:
        mention.is_doubtful = mention.is_doubtful or mention is not focus
    return focus


def _negate(mention: Mention) -> None:
    if mention.relation == "between":
        mention.is_doubtful = True
    else:
        mention.relation = {"": "not", "not": "", **_OPPOSITES}[mention.relation]


def _spread_over_lists(mentions: Sequence[Mention]) -> None:
    """Deny all of "not Delta, United or Spirit" and of "Friday and Saturday are out"; of "not Friday, Monday", one."""
    lists: list[list[Mention]] = []
    for at, mention in enumerate(mentions):
        following = next((later.link for later in mentions[at:] if later.link != BREAK), "")
        if following not in ("or", "and", "to"):
            mention.link = ""
        if mention.link:
            lists[-1].append(mention)
        else:
            lists.append([mention])
    for listed in lists:
        if "not" in (listed[0].relation, listed[-1].relation) and not any(one.is_accepted for one in listed):
            for mention in listed:
                mention.relation = mention.relation or "not"


def _place_unknown_words(tokens: list[_Token], scope: Scope) -> None:
    """Doubt the value that each run of unknown words is nearest to. With no value in its clause it is small talk."""
    stretches: list[list[_Token]] = [[]]
    for token in tokens:
        if token.role in (*_ENDS_A_CLAUSE, Role.ASIDE):
            stretches.append([])
        stretches[-1].append(token)
    earlier: Mention | None = None
    for stretch in stretches:
        for at, token in enumerate(stretch):
            if token.role is Role.UNKNOWN:
                _place(stretch[:at], token, stretch[at + 1 :], earlier, scope)
            elif token.role is Role.SMALL_TALK and (judged := _subject_of(stretch[:at])):
                judged.is_doubtful = True
        values = [token.mention for token in stretch if token.mention]
        if earlier and not values and _takes_back(stretch, scope):
            earlier.is_doubtful = True
        if values or len(stretch) > 1:
            earlier = values[-1] if values else None


def _place(before: list[_Token], word: _Token, after: list[_Token], earlier: Mention | None, scope: Scope) -> None:
    known = [token for token in before if token.role is not Role.UNKNOWN]
    following = next((token for token in after if token.role is not Role.UNKNOWN), None)
    previous = next((token.mention for token in reversed(before) if token.mention), None)
    coming = next((token.mention for token in after if token.mention), None)
    opener = known[-1].words[-1] if known and not known[-1].mention else ""
    is_a_modifier = bool(following and following.mention and following.words[0] not in _PREPOSITIONS)
    has_a_noun = bool(following and following.words[0] not in PLAIN)
    # As in "to Atlantis on Friday" and "a refundable flight to Denver".
    is_a_request = opener in _PREPOSITIONS or (opener in _ARTICLES and (has_a_noun or _is_asked_for(known)))
    if not (previous or coming):
        is_a_fragment = all(token.words in ([BREAK], ["please"]) for token in known) and not following
        if is_a_fragment and earlier:
            earlier.is_doubtful = True
        elif not _is_asked_for(known):
            return
    elif (is_a_modifier or not is_a_request) and (bearer := coming or previous):
        bearer.is_doubtful = True
    scope.unexplained += word.positions


def _is_asked_for(before: list[_Token]) -> bool:
    """Tell whether these words lead up to something wanted, as "and a" and "with" do."""
    words = [word for token in before for word in token.words]
    while words and words[-1] in _ARTICLES - {"my", "our", "the"} | {"it", "me", "that"}:
        words.pop()
    return bool(words) and words[-1] in _ASKING_FOR


def _subject_of(before: list[_Token]) -> Mention | None:
    """Find the value in "Friday is my ...", which may be a reason for it or against it."""
    at = max((at for at, token in enumerate(before) if token.mention), default=len(before))
    return before[at].mention if at + 1 < len(before) and before[at + 1].words[0] in _IS else None


def _takes_back(stretch: list[_Token], scope: Scope) -> bool:
    """Tell whether a clause with no value is an objection and nothing more, as "but I don't want that" is."""
    objections = [token for token in stretch if token.role in _NEGATIONS and token.positions[0] not in scope.operators]
    rest = (token for token in stretch if token not in objections)
    is_bare = all(token.role in _ENDS_A_CLAUSE or PLAIN.issuperset(token.words) for token in rest)
    return bool(objections) and is_bare
