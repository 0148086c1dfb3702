"""Tells the unknown words that may bear on a value from those that are small talk."""

from itertools import pairwise, takewhile

from servers.english.harmless import PLAIN
from servers.english.scope.operators import BREAK, Role
from servers.english.scope.tokens import (
    ARTICLES,
    ENDS_A_CLAUSE,
    NEGATIONS,
    PREPOSITIONS,
    Mention,
    Scope,
    Token,
    is_a_noun,
)

_ODD_WORDS = Role.UNKNOWN, Role.SMALL_TALK
_WHOSE = frozenset("my our his her their your".split())
_IS = frozenset("is are was were".split())
_BEING = _IS | {"i'm", "am", "we're", "be"}
_LONGEST_FRAGMENT = 3
_ASKING_FOR = frozenset("and plus also add with without get like want need make".split())


def place_unknown_words(tokens: list[Token], scope: Scope) -> None:
    """Doubt the value that each run of unknown words is nearest to. With no value in its clause it is small talk."""
    stretches: list[list[Token]] = [[]]
    for token in tokens:
        is_after_a_repair = token.words == [BREAK] and stretches[-1] and stretches[-1][-1].role is Role.REPAIR
        if token.role in (*ENDS_A_CLAUSE, Role.ASIDE) and not is_after_a_repair:
            stretches.append([])
        stretches[-1].append(token)
    earlier: Mention | None = None
    for stretch in _without_small_talk(stretches):
        for at, token in enumerate(stretch):
            if token.role in _ODD_WORDS and (judged := _subject_of(stretch[:at])):
                judged.is_doubtful = True
            if token.role is Role.UNKNOWN:
                _place(stretch[:at], token, stretch[at + 1 :], earlier, scope)
        values = [token.mention for token in stretch if token.mention]
        if earlier and not values and _takes_back(stretch, scope):
            earlier.is_doubtful = True
        if values or not all(token.role in ENDS_A_CLAUSE for token in stretch):
            earlier = values[-1] if values else None


def _without_small_talk(stretches: list[list[Token]]) -> list[list[Token]]:
    """Leave out each clause whose one value is incidental, as Houston is in "my cousin in Houston told me".

    That takes an odd word beside it, and another value of its kind that has none.
    """
    values = [[token.mention for token in stretch if token.mention] for stretch in stretches]
    roles = [{token.role for token in stretch} for stretch in stretches]
    is_odd = [
        bool(found & {*_ODD_WORDS, Role.HEDGE}) or any(mention.is_doubtful for mention in some)
        for found, some in zip(roles, values, strict=True)
    ]
    clear = [mention for some, has_odd in zip(values, is_odd, strict=True) if not has_odd for mention in some]
    kept = []
    for stretch, some, found, has_odd in zip(stretches, values, roles, is_odd, strict=True):
        # What is said to have happened is all small talk, however many values it has.
        if some and (len(some) == 1 or Role.HEDGE in found) and not any(mention.relation for mention in some):
            # Unknown words after the clear value may be correcting it.
            rivals = [one for one in clear if Role.UNKNOWN not in found or one.positions > some[0].positions]
            is_replaced = has_odd and any(_takes_the_place(rival, mention) for rival in rivals for mention in some)
            for mention in some:
                mention.is_incidental = (is_replaced and not _is_an_order(stretch)) or _only_describes(stretch)
        if not (some and some[0].is_incidental):
            kept.append(stretch)
    return kept


def _takes_the_place(clear: Mention, other: Mention) -> bool:
    return bool(clear.kinds & other.kinds) and not clear.relation and clear.role == other.role


def _is_an_order(stretch: list[Token]) -> bool:
    """Tell whether a clause asks for a thing with an unknown word in its name, as "a decaf latte" does."""
    return any(
        one.role is Role.UNKNOWN and value.mention and not value.mention.order and value.words[0] not in PREPOSITIONS
        for one, value in pairwise(stretch)
    )


def _only_describes(stretch: list[Token]) -> bool:
    """Tell whether a day or number only describes a noun, as in "our tenth anniversary"."""
    return any(
        before.words[-1] in _WHOSE and value.mention and value.mention.order and after.role in _ODD_WORDS
        for before, value, after in zip(stretch, stretch[1:], stretch[2:], strict=False)
    )


def _place(before: list[Token], word: Token, after: list[Token], earlier: Mention | None, scope: Scope) -> None:
    known = [token for token in before if token.role is not Role.UNKNOWN]
    rest = [token for token in after if token.role is not Role.UNKNOWN]
    # The nearest value that follows, or else those before.
    values = [token.mention for token in rest if token.mention] or [t.mention for t in reversed(known) if t.mention]
    if not values:
        # As in "me and my wife and John".
        adds_to_a_count = earlier and earlier.order == "amount" and [token.role for token in known] == [Role.AND]
        if earlier and (adds_to_a_count or _is_a_fragment(known, before + after)):
            earlier.is_doubtful = True
        elif not (_is_asked_for(known) or (known and known[-1].role is Role.NOT)):
            return
    elif not _is_a_request(known, rest):
        # A bare number may have no slot to go to, and so can't take the doubt alone.
        is_a_bare_number = values[0].order == "amount" and not values[0].role
        for value in values[: 1 + is_a_bare_number]:
            value.is_doubtful = True
    scope.unexplained += word.positions


def _is_a_request(known: list[Token], rest: list[Token]) -> bool:
    """Tell whether unknown words ask for a thing of their own, as in "to Atlantis" and "a refundable flight"."""
    up_to_a_value = list(takewhile(lambda token: not token.mention, rest))
    leading = rest[: len(up_to_a_value) + 1]
    if len(up_to_a_value) < len(rest) and not any(token.words[0] in PREPOSITIONS for token in leading):
        return False
    opener = known[-1].words[-1] if known and not known[-1].mention else ""
    if opener in ARTICLES:
        return bool(rest and is_a_noun(rest[0])) or _is_asked_for(known)
    # As in "I'm in surgery on Friday".
    is_a_state = len(known) > 1 and known[-2].words[-1] in _BEING and opener in ("in", "at", "on")
    return opener in (*PREPOSITIONS, "without", "no") and not is_a_state


def _is_a_fragment(known: list[Token], others: list[Token]) -> bool:
    """Tell whether unknown words are an afterthought to the last value, as in ", decaf" and "sorry, almond"."""
    if all(token.role is Role.UNKNOWN or token.words in ([BREAK], ["please"]) for token in others):
        return True
    is_short = len(others) <= _LONGEST_FRAGMENT and not any(token.role in _ODD_WORDS for token in others)
    return bool(known) and known[0].role is Role.REPAIR and is_short


def _is_asked_for(before: list[Token]) -> bool:
    """Tell whether these words lead up to something wanted, as "and a" and "with" do."""
    words = [word for token in before for word in token.words]
    while words and words[-1] in ARTICLES - {"my", "our", "the"} | {"it", "me", "that"}:
        words.pop()
    return bool(words) and words[-1] in _ASKING_FOR


def _subject_of(before: list[Token]) -> Mention | None:
    """Find the value in "Friday is my ...", which may be a reason for it or against it."""
    at = max((at for at, token in enumerate(before) if token.mention), default=len(before))
    return before[at].mention if at + 1 < len(before) and before[at + 1].words[0] in _IS else None


def _takes_back(stretch: list[Token], scope: Scope) -> bool:
    """Tell whether a clause with no value is an objection and nothing more, as "but I don't want that" is."""
    objections = [token for token in stretch if token.role in NEGATIONS and token.positions[0] not in scope.operators]
    rest = (token for token in stretch if token not in objections)
    is_bare = all(token.role in ENDS_A_CLAUSE or PLAIN.issuperset(token.words) for token in rest)
    return bool(objections) and is_bare
