"""What stands between two values of a kind: a correction, or the "or" of a list."""

from collections.abc import Sequence
from itertools import pairwise

from servers.english.scope.operators import BREAK, Role
from servers.english.scope.tokens import ARTICLES, BETWEEN_TWO, PREPOSITIONS, Mention, Scope, Token, is_a_noun

_UP_TO = frozenset(("to", "through", "thru"))
_HESITATIONS = frozenset(("um", "uh", "er", "erm"))


def mark_joins(tokens: list[Token], scope: Scope) -> None:
    """Mark each value that corrects an earlier one, or is listed with the one before."""
    said: list[Mention] = []
    gap: list[Token] = []
    for token in tokens:
        if not (mention := token.mention):
            gap.append(token)
            continue
        roles = {between.role for between in gap}
        alike = [earlier for earlier in said if earlier.kinds & mention.kinds]
        # A "no" right before a value of a new kind denies it.
        may_repair = said and gap and (alike or gap[-1].role is not Role.NO)
        is_a_stumble = alike and alike[-1] is said[-1] and mention.order and _is_a_hesitation(gap)
        if is_a_stumble or (may_repair and _is_a_repair(gap, roles, tokens, (alike or said)[-1])):
            mention.repairs = mention.follows_a_repair = True
            scope.operators.update(at for between in gap for at in between.positions)
        elif said and said[-1].repairs and roles <= {Role.PLAIN}:
            mention.repairs = True
        elif any(between.words == ["but"] for between in gap):
            mention.contrasts = True
        if alike and alike[-1] is said[-1] and not mention.follows_a_repair:
            mention.link = _link(gap, said[-1], mention)
        elif said and mention.is_wish and [token.role for token in gap if token.words[0] not in ARTICLES] == [Role.OR]:
            # A negation goes on over the "or" of "no cream or sugar".
            mention.link = "nor"
        said.append(mention)
        gap = []


def _is_a_hesitation(gap: list[Token]) -> bool:
    words = {word for token in gap for word in token.words} - {BREAK}
    return bool(words) and words <= _HESITATIONS


def _is_a_repair(gap: list[Token], roles: set[Role], tokens: list[Token], earlier: Mention) -> bool:
    if not roles & {Role.REPAIR, Role.NO} or roles - {Role.REPAIR, Role.NO, Role.PLAIN, Role.CLAUSE, Role.OR}:
        return False
    # As in "no flights before noon".
    if any(one.role is Role.NO and is_a_noun(following) for one, following in pairwise(gap)):
        return False
    # In "no Delta, no United" the second "no" is like the first.
    at = next(at for at, token in enumerate(tokens) if token.mention is earlier)
    return not (gap[-1].role is Role.NO and at and tokens[at - 1].role is Role.NO and earlier.takes_no)


def _link(gap: list[Token], earlier: Mention, mention: Mention) -> str:
    # In "three or four people" it is the last that names the slot.
    is_named_last = not earlier.role and (mention.order == "amount" or any(token.role is Role.OR for token in gap))
    if mention.role not in ("", earlier.role) and not is_named_last:
        return ""
    roles = {token.role for token in gap if not BETWEEN_TWO.issuperset(token.words)}
    words = {word for token in gap for word in token.words}
    if roles == {Role.OR}:
        return "or"
    if roles == {Role.AND} and (mention.role or words & PREPOSITIONS <= {"on"}):
        return "and"
    if words & _UP_TO and words <= _UP_TO | ARTICLES:
        return "to"
    return BREAK if words <= {BREAK} else ""


def spread_over_lists(mentions: Sequence[Mention]) -> None:
    """Deny all of "not Delta, United or Spirit" and of "Friday and Saturday are out"; of "not Friday, Monday", one."""
    lists: list[list[Mention]] = []
    for at, mention in enumerate(mentions):
        following = next((later.link for later in mentions[at:] if later.link != BREAK), "")
        if following not in ("or", "nor", "and", "to"):
            mention.link = ""
        if mention.link:
            lists[-1].append(mention)
        else:
            lists.append([mention])
    for listed in lists:
        is_denied = listed[0].relation == "not" or (listed[-1].relation == "not" and listed[-1].link != "nor")
        if is_denied and not any(one.is_accepted for one in listed):
            for mention in listed:
                mention.relation = mention.relation or "not"
