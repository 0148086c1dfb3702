"""Whether an answer, taken whole, is a yes.

The words are cut into the longest known phrases, each of which has a role. A word that is in no phrase is unexplained,
so a way of saying no that nobody foresaw can never pass for a yes.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from servers.english import consent_phrases as phrases
from servers.english.typos import meant_by


class Consent(Enum):
    YES = auto()
    NO = auto()
    UNSURE = auto()
    QUESTION = auto()
    OTHER = auto()


class Saving(Enum):
    WANTED = auto()
    REFUSED = auto()
    UNMENTIONED = auto()


class Role(Enum):
    """What a phrase does to the answer. The last two are for a slot's value, and for words that nothing explains."""

    ASSENT = auto()
    REFUSAL = auto()
    NEGATION = auto()
    DOUBT = auto()
    LUKEWARM = auto()
    CONDITION = auto()
    QUESTION = auto()
    REQUEST = auto()
    HARMLESS = auto()
    VALUE = auto()
    UNEXPLAINED = auto()


class Proposal(NamedTuple):
    """What a question proposes, in its own words: "Shall I cancel your visit?" has one verb and two other words."""

    verbs: frozenset[str] = frozenset()
    other_words: frozenset[str] = frozenset()

    @property
    def is_to_cancel(self) -> bool:
        return not self.verbs.isdisjoint(UNDOING)


UNDOING = frozenset(("cancel", "delete", "remove", "withdraw", "unsubscribe"))
_OFTEN_MISTYPED = (
    "yes yeah yep yup ok okay sure right true good fine great correct perfect exactly absolutely definitely certainly "
    "affirmative accurate confirm confirmed alright thanks please sounds thats no nope"
).split()
_OFFERED_VERB = re.compile(r"\b(?:(?:shall|should|may|can) (?:i|we)|ill|i will|(?:me|want|like|okay|ok) to) (\w+)")
_NO_PROPOSAL = Proposal()
# The library's grammar takes "I guess so" for a yes, "not sure" for a no, and "that's it" for the end of a list.
_FINER_THAN_THE_GRAMMAR = {
    (Role.LUKEWARM, Role.ASSENT),
    (Role.DOUBT, Role.REFUSAL),
    *((role, Role.HARMLESS) for role in (Role.ASSENT, Role.REFUSAL, Role.NEGATION)),
}


def proposal_in(question: str, names: Sequence[str]) -> Proposal:
    """Read what a read-back proposes, from its wording and from the `names` of what it is about."""
    sentences = [" ".join(_plain_words(sentence)) for sentence in re.split(r"[.?!]|\bor\b[^.?!]*", question)]
    offers = [sentence for sentence in sentences if not re.search(r"\b(if|not)\b", sentence)]
    named = [word for name in names for word in _plain_words(name)]
    verbs = {verb for sentence in offers for verb in _OFFERED_VERB.findall(sentence)}
    for word in [*named, *(sentence.partition(" ")[0] for sentence in offers)]:
        verbs.update(verb for verb in UNDOING if word.startswith(verb.rstrip("e")))
    owned = [word for sentence in offers for word in re.findall(r"\b(?:your|the|this|that) (\w+)", sentence)]
    return Proposal(frozenset(verbs), frozenset([*named, *owned]))


def _plain_words(text: str) -> list[str]:
    return re.findall("[a-z]+", re.sub("['’]", "", text.lower()))


def consent_in(
    words: Sequence[str],
    breaks: Collection[int] = (),
    parsed: Mapping[int, Role] | None = None,
    proposal: Proposal = _NO_PROPOSAL,
    lenient: bool = False,
) -> Consent:
    """Decide what an answer comes to. `parsed` has the roles that the parsers gave to words, by position.

    A clear yes has nothing but assent and harmless words. A `lenient` one may go on to other things.
    """
    roles = list(_roles(words, breaks, parsed or {}, proposal))
    if lenient:
        roles = list(_about_the_answer(roles))
    said = set(roles)
    first = next((role for role in roles if role in (Role.REFUSAL, Role.DOUBT, Role.QUESTION)), None)
    if first is Role.REFUSAL and Role.ASSENT not in said:
        return Consent.NO
    if Role.QUESTION in said:
        asks_back = set(roles[roles.index(Role.QUESTION) :]) == {Role.QUESTION, Role.ASSENT}
        return Consent.UNSURE if asks_back else Consent.QUESTION
    if said & {Role.DOUBT, Role.CONDITION, Role.LUKEWARM}:
        return Consent.UNSURE
    if Role.ASSENT in said:
        return Consent.YES if said == {Role.ASSENT} else Consent.UNSURE
    return Consent.NO if Role.NEGATION in said else Consent.OTHER


def wants_to_keep(words: Sequence[str]) -> bool:
    return not {"keep", "leave"}.isdisjoint(words) and not {"don't", "not", "if", "can", "can't"}.intersection(words)


def saving_in(words: Sequence[str], breaks: Collection[int] = ()) -> Saving:
    """Tell whether the caller asks for saving, as in "no PIN, just save it", or takes that back."""
    text = _as_text(words, breaks)[0]
    for saving, table in ((Saving.REFUSED, phrases.NOT_SAVING), (Saving.WANTED, phrases.SAVING)):
        if any(pattern.search(text) for pattern in _compiled(table)):
            return saving
    return Saving.UNMENTIONED


def _about_the_answer(roles: list[Role]) -> Iterator[Role]:
    """Leave out what is about other things, such as all but the first word of "yes, maybe on Friday"."""
    has_agreed = False
    for at, role in enumerate(roles):
        is_about_a_value = role in (Role.DOUBT, Role.NEGATION) and roles[at + 1 : at + 2] == [Role.VALUE]
        is_a_new_subject = has_agreed and (is_about_a_value or role in (Role.QUESTION, Role.REQUEST))
        has_agreed = has_agreed or role is Role.ASSENT
        if not is_a_new_subject and role not in (Role.VALUE, Role.UNEXPLAINED, Role.LUKEWARM):
            yield role


def _roles(
    words: Sequence[str], breaks: Collection[int], parsed: Mapping[int, Role], proposal: Proposal
) -> Iterator[Role]:
    """Give the role of each phrase that has a bearing. Assent that follows a "not" is a refusal."""
    is_negated = False
    for own, positions in _phrases(words, breaks, proposal):
        role = _with_the_parse(own, {parsed.get(at) for at in positions})
        is_negated = (own is Role.NEGATION and role in (own, Role.REFUSAL)) or (
            is_negated and positions[0] not in breaks
        )
        if role is Role.ASSENT and is_negated:
            yield Role.REFUSAL
        elif role is not Role.HARMLESS:
            yield role


def _with_the_parse(own: Role, parsed: set[Role | None]) -> Role:
    """Let a concept decide for a phrase that lies within it, since a domain may have its own ways of saying yes."""
    theirs = parsed.pop() if len(parsed) == 1 else None
    return own if theirs is None or (own, theirs) in _FINER_THAN_THE_GRAMMAR else theirs


def _phrases(words: Sequence[str], breaks: Collection[int], proposal: Proposal) -> Iterator[tuple[Role, range]]:
    """Cut the words into the longest phrases, from the left. Of two as long, the one listed first wins."""
    text, starts = _as_text(words, breaks)
    at = 0
    while at < len(words):
        matches = ((role, pattern.match(text, starts[at])) for role, pattern in _patterns(proposal))
        found = [(role, len(match[0].split())) for role, match in matches if match]
        role, length = max(found, key=lambda entry: entry[1], default=(Role.UNEXPLAINED, 1))
        yield role, range(at, at + length)
        at += length


def _as_text(words: Sequence[str], breaks: Collection[int]) -> tuple[str, list[int]]:
    """Write the words as the phrases expect them, and say where each begins."""
    text, starts = "", []
    for at, word in enumerate(words):
        text += " , " if at in breaks else " " * bool(at)
        starts.append(len(text))
        text += meant_by(word.replace("'", ""), _OFTEN_MISTYPED)
    return text, starts


@lru_cache(maxsize=32)
def _patterns(proposal: Proposal) -> list[tuple[Role, re.Pattern[str]]]:
    # A bare "cancel" may as well be meant for the question itself.
    said_back = ",".join(f"please {verb}, {verb}(?= (it|them|the|my|our|please))" for verb in proposal.verbs)
    tables = [
        (Role.DOUBT, phrases.DOUBT),
        (Role.LUKEWARM, phrases.LUKEWARM),
        (Role.ASSENT, said_back),
        (Role.LUKEWARM if proposal.is_to_cancel else Role.ASSENT, phrases.KEEPING),
        (Role.CONDITION, phrases.CONDITION),
        (Role.REQUEST, phrases.REQUEST),
        (Role.QUESTION, phrases.QUESTION),
        (Role.REFUSAL, phrases.REFUSAL),
        (Role.NEGATION, phrases.NEGATION),
        (Role.ASSENT, phrases.ASSENT),
        (Role.HARMLESS, phrases.HARMLESS),
        (Role.HARMLESS, ",".join(proposal.verbs | proposal.other_words)),
    ]
    return [(role, pattern) for role, table in tables for pattern in _compiled(table)]


@lru_cache(maxsize=64)
def _compiled(table: str) -> list[re.Pattern[str]]:
    entries = filter(None, map(str.strip, re.sub("#.*", "", table).split(",")))
    expanded = (re.sub(" ?(END)|([A-Z_]{2,})", lambda name: phrases.CLASSES[name[1] or name[2]], e) for e in entries)
    return [re.compile(rf"\b(?:{entry})(?= |$)") for entry in expanded]
