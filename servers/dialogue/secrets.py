"""Finds the values of secret slots: in an utterance, in the context and in rows."""

from collections.abc import Iterator
from itertools import groupby

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.context import Context, Filled, forms_in
from servers.dialogue.situation import Situation
from servers.domain.task import Slot, Task, concept_key
from servers.english import cues
from servers.english.normalise import spoken_words
from servers.english.numbers import read_digits
from servers.slots.built_in import MOMENTS

# Unless the slot's Range: says otherwise, fewer digits than this are not taken for a secret.
FEWEST_DIGITS = 4
# A shorter value would be found everywhere by chance.
_SHORTEST_SOUGHT = 3


def is_awaited(situation: Situation) -> bool:
    """Tell whether the next thing said may be a secret because of what was asked."""
    changing = situation.frame.slots.get(situation.context.get("changing", ""))
    is_opening_a_record = situation.frame.find and "records" not in situation.form
    is_opening_a_record = is_opening_a_record and any(slot.is_secret for slot in situation.saver.slots.values())
    return bool(is_opening_a_record or any(slot and slot.is_secret for slot in (situation.asked, changing)))


def is_in_utterance(before: Situation, after: Context, heard: CallerTurn) -> bool:
    """Tell whether an utterance may have a secret, even one that was rejected or ignored. It errs towards yes."""
    task, was_read_back = before.task, before.context.get("secrecy", {}).get("said")
    if was_read_back or is_awaited(before):
        return True
    secret = [slot for slot in task.slots() if slot.is_secret]
    shared = {concept_key(name) for slot in task.slots() if not slot.is_secret for name in slot.concepts}
    telling = {concept_key(name) for slot in secret for name in slot.concepts} - shared
    concepts = [*descendants(heard.concepts), *(c for alternative in heard.nbest for c in descendants(alternative))]
    phrases = [*(name for slot in secret for name in slot.names), *values_in(task, before.context)]
    numbers = [slot for slot in secret if slot.type.is_digit_string]
    return (
        any(filled["turn"] > before.context["turn"] for filled in _filled(task, after))
        or any(concept_key(concept["name"]) in telling for concept in concepts)
        or any(f" {' '.join(spoken_words(phrase))} " in f" {' '.join(heard.words)} " for phrase in phrases)
        or any(_longest_number(heard) >= _fewest_digits(slot) for slot in numbers)
        # Keys that mean nothing here may be a secret that is keyed ahead of its prompt.
        or bool(numbers and heard.keyed and not heard.words)
    )


def may_begin_one(task: Task, heard: CallerTurn) -> bool:
    """Tell whether a live caller may have paused in a secret number, of which a draft has only the first digits."""
    has_numbers = any(slot.is_secret and slot.type.is_digit_string for slot in task.slots())
    last = [word for word in heard.words if word not in cues.AMONG_DIGITS and word not in cues.HESITATIONS][-1:]
    return has_numbers and heard.live and bool(read_digits(last))


def _fewest_digits(slot: Slot) -> int:
    return min(slot.range[0], FEWEST_DIGITS) if slot.range else FEWEST_DIGITS


def _longest_number(heard: CallerTurn) -> int:
    """Count the digits in the longest run of number words that is not simply a date or a time."""
    clocks = [set(c["words"]) for c in descendants(heard.concepts) if c["name"] in MOMENTS]
    words = heard.words
    kinds = groupby(range(len(words)), lambda at: words[at] in cues.AMONG_DIGITS or bool(read_digits([words[at]])))
    runs = [[at for at in run if words[at] not in cues.HESITATIONS] for is_number, run in kinds if is_number]
    loose = (run for run in runs if not any(clock.issuperset(run) for clock in clocks))
    return max((len(read_digits([words[at] for at in run])) for run in loose), default=0)


def _filled(task: Task, context: Context) -> Iterator[Filled]:
    for name, form in forms_in(context):
        slots = task.frames[name].slots if name in task.frames else {}
        yield from (filled for slot, filled in form["slots"].items() if slot in slots and slots[slot].is_secret)


def values_in(task: Task, *contexts: Context) -> set[str]:
    """Gather the secrets that contexts hold, as values and as they were said."""
    held = (filled for context in contexts for filled in _filled(task, context))
    ways = (str(way) for filled in held for way in (filled["value"], filled.get("said", ""), *filled["parts"].values()))
    return {way for way in ways if len(way) >= _SHORTEST_SOUGHT}
