"""Applies each negation and bound to the value in its clause that it is about."""

from collections.abc import Iterator

from servers.english.harmless import PLAIN
from servers.english.scope.operators import Role
from servers.english.scope.tokens import (
    BETWEEN_TWO,
    ENDS_A_CLAUSE,
    NEGATIONS,
    Mention,
    Scope,
    Token,
    is_a_noun,
)

_BEFORE_A_VALUE = BETWEEN_TWO | {"about", "around", "like", "say", "next", "this"}
# "No" is no determiner before a verb, a pronoun, an article or a preposition.
_NEVER_AFTER_NO = PLAIN - {"first", "whole", "new", "one", "good", "best", "better", "little"}
_UNTIL = frozenset(("until", "till", "til"))
_OPPOSITES = {"before": "at_least", "after": "at_most", "at_least": "before", "at_most": "after"}
_TAILS = Role.REJECTED, Role.ACCEPTED, Role.BOUNDED, Role.DOUBTED


def apply_operators(tokens: list[Token], scope: Scope) -> None:
    for clause in _clauses(tokens, scope):
        _apply_within(clause, scope)


def _clauses(tokens: list[Token], scope: Scope) -> Iterator[list[Token]]:
    """Give the clauses, less the words of a correction. One that judges a value ends with that."""
    clause: list[Token] = []
    for at, token in enumerate(tokens):
        following = tokens[at + 1] if at + 1 < len(tokens) else None
        if token.role in ENDS_A_CLAUSE and not (following and following.role in _TAILS):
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


def _denies(no: Token, following: Token | None, clause: list[Token], scope: Scope) -> bool:
    """Tell the "no" of "no cream" and "no later than" from that of "no, a small one"."""
    if not following or no.positions[0] in scope.operators or following.words[0] in _NEVER_AFTER_NO:
        return False
    if following.mention:
        return following.mention.takes_no or any(token.role is not Role.NO for token in clause[-1:])
    return is_a_noun(following) or (following.role is Role.BOUND and following.words[-1] == "than")


def _apply_within(clause: list[Token], scope: Scope) -> None:
    head: list[Token] = []
    last: Mention | None = None
    for at, token in enumerate(clause):
        if token.mention:
            _apply_head(head, [later.mention for later in clause[at:] if later.mention], scope)
            if token.mention.relation == "not" and token.words[0] in _UNTIL:
                token.mention.relation = "at_least"
            head, last = [], token.mention
        elif token.role in _TAILS and last:
            _apply_tail(token, last, scope)
        else:
            head.append(token)
    has_an_object = any(token.role in (Role.UNKNOWN, Role.SMALL_TALK) for token in head)
    if (
        last
        and not has_an_object
        and any(token.role in (*NEGATIONS, Role.HEDGE) or _is_a_bound_of(token, last) for token in head)
    ):
        last.is_doubtful = True


def _is_a_bound_of(token: Token, mention: Mention) -> bool:
    """The "over" of "over to Denver" is none."""
    return token.role is Role.BOUND and (mention.order == "amount" or not token.of_amounts)


def _apply_tail(token: Token, mention: Mention, scope: Scope) -> None:
    if token.role is Role.ACCEPTED:
        mention.is_accepted = True
        return
    if token.role is Role.DOUBTED:
        # "Friday, no thanks" more likely declines something else.
        mention.is_doubtful = mention.is_doubtful or mention.is_wish or token.words[-1] not in ("thanks", "you")
        return
    scope.operators.update(token.positions)
    if token.role is Role.REJECTED:
        # "No cream is bad" and "after Friday won't work".
        _negate(mention)
    elif mention.order and not mention.relation:
        mention.relation = token.relation
    else:
        mention.is_doubtful = True


def _apply_head(head: list[Token], mentions: list[Mention], scope: Scope) -> None:
    """Apply the operators before a value, the nearest first. `mentions` are it and the rest in its clause."""
    mention = mentions[0]
    is_in_reach = is_adjacent = True
    for token in reversed(head):
        if token.role in (Role.UNKNOWN, Role.SMALL_TALK):
            is_in_reach = False
        elif token.role is Role.HEDGE:
            mention.is_doubtful = True
        elif token.role is Role.WAIVED:
            mention.relation = "any"
            scope.operators.update(token.positions)
        elif _is_a_bound_of(token, mention):
            if is_adjacent and mention.order and not mention.relation:
                mention.relation = token.relation
                scope.operators.update(token.positions)
            elif token.relation != "between" and (mention.order or is_adjacent):
                mention.is_doubtful = True
        elif token.role in NEGATIONS and (token.role is not Role.UNDO or mention.is_held):
            scope.operators.update(token.positions)
            if not is_in_reach:
                mention.is_doubtful = True
            else:
                _negate(_focus(mentions) if token.role is Role.DO_NOT else mention)
        is_adjacent = is_adjacent and _BEFORE_A_VALUE.issuperset(token.words)


def _focus(mentions: list[Mention]) -> Mention:
    """Choose what "don't" denies, of the values in its clause. Those that it might deny instead are doubted."""
    heads = [mention for mention in mentions if not mention.link] or mentions[:1]
    wishes = [mention for mention in heads if mention.is_wish or mention.relation]
    focus = wishes[0] if wishes else heads[-1]
    for mention in wishes or heads:
        mention.is_doubtful = mention.is_doubtful or mention is not focus
    return focus


def _negate(mention: Mention) -> None:
    if mention.relation in ("between", "any"):
        mention.is_doubtful = True
    else:
        mention.relation = {"": "not", "not": "", **_OPPOSITES}[mention.relation]
