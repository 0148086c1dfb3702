"""Accounts for every word of a turn, whichever parser found its concepts, before any of it is acted on.

A value comes out with its relation, replaced by its correction, or in doubt because of words that nothing explains.
"""

from collections.abc import Iterable
from itertools import groupby

from servers.dialogue.caller_turn import CallerTurn, confidence_of, descendants
from servers.dialogue.holding import holder
from servers.dialogue.mentions import POINTERS, is_a_pronoun, is_no_value, mention_of
from servers.dialogue.regrouping import grouped, repaired
from servers.dialogue.situation import Situation
from servers.english.scope.reader import read_scope
from servers.english.scope.tokens import Utterance
from servers.messages.meanings import Concept

# A stray "not" from the recognizer would undo a value that was heard well. Below this it only casts doubt.
LEAST_CONFIDENCE = 0.3
# "Don't ever hang up" has a word between the two.
MOST_WORDS_BETWEEN = 3
MOST_WORDS_QUOTED = 8


def account(situation: Situation, heard: CallerTurn) -> None:
    """Rewrite the turn's concepts, and set its `denied`, `unexplained` and `objections`."""
    mentions = [(concept, mention) for concept in heard.concepts if (mention := mention_of(situation, heard, concept))]
    mentions.sort(key=lambda pair: pair[1].positions[0])
    values = [concept for concept, _ in mentions]
    others = [concept for concept in heard.concepts if not _is_among(concept, values)]
    scope = read_scope(_utterance(situation, heard, others), [mention for _, mention in mentions])
    heard.unexplained, heard.strange = scope.unexplained, scope.unknown
    # "The first one is too late" still asks for an earlier one.
    spared = {"Any", "Compare"} if heard.find("Choice") else {"Any"}
    others = [c for c in others if c["name"] in spared or scope.operators.isdisjoint(c["words"])]
    kept = repaired(mentions)
    taken_back = {at for _, mention in mentions for at in mention.positions}.difference(*(m.positions for _, m in kept))
    standing = grouped(situation, heard, kept)
    heard.denied = [concept for concept in standing if concept.get("relation") == "not"]
    # A denied value still goes to its slot, as an exclusion. A denied row or frame asks for nothing.
    standing = [c for c in standing if not (_is_among(c, heard.denied) and is_no_value(situation, c))]
    heard.concepts = sorted([*standing, *_without_denied(heard, others)], key=lambda concept: concept["words"][:1])
    heard.objections, heard.operators = scope.objections, sorted(scope.operators | taken_back)
    loose = [c for c in others if c["name"] == "Not" and confidence_of(c) >= LEAST_CONFIDENCE]
    loose = [] if values or heard.find("Yes") else loose
    if (refusals := [*_refusals(situation, heard), *loose]) and not heard.find("No"):
        no = Concept(name="No", value=refusals[0]["value"], words=refusals[0]["words"], children=[])
        heard.concepts.append({**no, "confidence": confidence_of(refusals[0])})


def _refusals(situation: Situation, heard: CallerTurn) -> list[Concept]:
    """Find the denials that amount to a no: of a value that is held, a frame or a command, but not of a new value."""
    return [
        concept
        for concept in heard.denied
        if concept["name"] not in POINTERS
        if is_no_value(situation, concept) or holder(situation.frame, situation.form, [concept])
    ]


def quoted(heard: CallerTurn, positions: Iterable[int]) -> list[str]:
    """Give the phrases that some of the turn's words make, to be said back."""
    chosen = sorted(set(positions))[:MOST_WORDS_QUOTED]
    runs = groupby(enumerate(chosen), lambda entry: entry[1] - entry[0])
    return [" ".join(heard.words[at] for _, at in run) for _, run in runs]


def unused_words(situation: Situation, heard: CallerTurn, used: list[Concept]) -> list[int]:
    """Find the words of the values that were heard well and that no slot had room for."""
    values = (
        concept for concept in heard.concepts if not (is_no_value(situation, concept) or is_a_pronoun(heard, concept))
    )
    unused = (value for value in values if not any(_is_among(part, used) for part in descendants([value])))
    return [at for value in unused if confidence_of(value) >= situation.task.echo_below for at in value["words"]]


def _is_among(concept: Concept, concepts: list[Concept]) -> bool:
    return any(concept is other for other in concepts)


def _utterance(situation: Situation, heard: CallerTurn, others: list[Concept]) -> Utterance:
    negations: list[list[int]] = []
    inert: set[int] = set()
    faint: set[int] = set()
    for concept in others:
        is_a_negation = concept["name"] in ("Not", "No")
        if concept["name"] == "Not" and confidence_of(concept) < LEAST_CONFIDENCE:
            faint.update(concept["words"])
        elif confidence_of(concept) < LEAST_CONFIDENCE or (not is_a_negation and len(concept["words"]) > 1):
            inert.update(concept["words"])
        elif concept["name"] == "Not":
            negations.append(concept["words"])
    unknown = {at for at in heard.unknown if heard.words[at] not in situation.task.own_words}
    return Utterance(heard.words, unknown, set(heard.breaks), negations, inert, faint)


def _without_denied(heard: CallerTurn, others: list[Concept]) -> list[Concept]:
    """Move a command that follows "not" to the denied, as in "don't hang up"."""
    standing: list[Concept] = []
    negation: Concept | None = None
    for concept in others:
        if concept["name"] == "Not":
            negation = concept if confidence_of(concept) >= LEAST_CONFIDENCE else None
            continue
        is_near = negation and concept["words"][0] - negation["words"][-1] <= MOST_WORDS_BETWEEN + 1
        (heard.denied if is_near and concept["name"] not in ("Yes", "No") else standing).append(concept)
        negation = None
    return standing
