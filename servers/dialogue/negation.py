"""What "not" does to the concept after it."""

from servers.common.messages import Concept
from servers.common.task.model import Slot
from servers.dialogue.merge import descendants
from servers.dialogue.situation import Situation

# "Don't think that's right" has a word between the two.
MOST_WORDS_BETWEEN = 3
LEAST_CONFIDENCE = 0.3


def split_negated(concepts: list[Concept], words: list[str]) -> tuple[list[Concept], list[Concept]]:
    """The concepts that stand, and those that are denied. A denial counts as a no, and "yes, but" as no yes."""
    standing: list[Concept] = []
    denied: list[Concept] = []
    negation: Concept | None = None
    heard_at_all = False
    for concept in concepts:
        if concept["name"] == "Not":
            heard_at_all = True
            # A stray "not" from the recognizer would undo a value that was heard well.
            negation = concept if concept.get("confidence", 1) >= LEAST_CONFIDENCE else None
            continue
        is_near = negation and concept["words"][0] - negation["words"][-1] <= MOST_WORDS_BETWEEN + 1
        if is_near and concept["name"] != "No":
            denied.append(concept)
        elif not (concept["name"] == "Yes" and (heard_at_all or "but" in words[concept["words"][-1] :])):
            standing.append(concept)
        negation = None
    if (denied or negation) and not any(concept["name"] == "Yes" for concept in standing):
        standing.append({**(denied[0] if denied else concepts[-1]), "name": "No", "children": []})
    return standing, denied


def denied_slot(situation: Situation, denied: list[Concept]) -> Slot | None:
    """The slot that holds a value that the caller denies."""
    said = {str(concept["value"]).lower() for concept in descendants(denied)}
    for name, filled in situation.form["slots"].items():
        held = {str(filled["value"]).lower(), *filled.get("said", "").split()}
        if said & held or any(value.split()[-1] in held for value in said if value and "said" in filled):
            return situation.frame.slots[name]
    return None
