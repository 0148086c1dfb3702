"""Reads an utterance around its values."""

from collections.abc import Sequence

from servers.english.scope.clauses import apply_operators
from servers.english.scope.joins import mark_joins, spread_over_lists
from servers.english.scope.operators import Role
from servers.english.scope.tokens import Mention, Scope, Utterance, tokens_of
from servers.english.scope.unknown import place_unknown_words


def read_scope(utterance: Utterance, mentions: Sequence[Mention]) -> Scope:
    """Give each mention its relation, and doubt those that unexplained words may bear on."""
    tokens = tokens_of(utterance, mentions)
    scope = Scope()
    mark_joins(tokens, scope)
    apply_operators(tokens, scope)
    spread_over_lists(mentions)
    place_unknown_words(tokens, scope)
    loose = (token for token in tokens if scope.operators.isdisjoint(token.positions))
    scope.objections = [at for token in loose if token.role in (Role.NOT, Role.DO_NOT) for at in token.positions]
    scope.unknown = [token.positions[0] for token in tokens if token.role is Role.UNKNOWN]
    return scope
