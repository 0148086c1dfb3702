"""Tells the unknown words that may bear on a value from those that are small talk."""

from servers.english.harmless import PLAIN
from servers.english.scope.operators import BREAK, Role
from servers.english.scope.tokens import ARTICLES, ENDS_A_CLAUSE, NEGATIONS, PREPOSITIONS, Mention, Scope, Token

_IS = frozenset("is are was were".split())
_ASKING_FOR = frozenset("and plus also add with without get like want need make".split())


def place_unknown_words(tokens: list[Token], scope: Scope) -> None:
    """Doubt the value that each run of unknown words is nearest to. With no value in its clause it is small talk."""
    stretches: list[list[Token]] = [[]]
    for token in tokens:
        if token.role in (*ENDS_A_CLAUSE, Role.ASIDE):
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


def _place(before: list[Token], word: Token, after: list[Token], earlier: Mention | None, scope: Scope) -> None:
    known = [token for token in before if token.role is not Role.UNKNOWN]
    following = next((token for token in after if token.role is not Role.UNKNOWN), None)
    previous = next((token.mention for token in reversed(before) if token.mention), None)
    coming = next((token.mention for token in after if token.mention), None)
    opener = known[-1].words[-1] if known and not known[-1].mention else ""
    is_a_modifier = bool(following and following.mention and following.words[0] not in PREPOSITIONS)
    has_a_noun = bool(following and following.words[0] not in PLAIN)
    # As in "to Atlantis on Friday" and "a refundable flight to Denver".
    is_a_request = opener in (*PREPOSITIONS, "without", "no") or (
        opener in ARTICLES and (has_a_noun or _is_asked_for(known))
    )
    if not (previous or coming):
        is_a_fragment = all(token.words in ([BREAK], ["please"]) for token in known) and not following
        if is_a_fragment and earlier:
            earlier.is_doubtful = True
        elif not _is_asked_for(known):
            return
    elif (is_a_modifier or not is_a_request) and (bearer := coming or previous):
        bearer.is_doubtful = True
    scope.unexplained += word.positions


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
