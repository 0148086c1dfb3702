"""The DARPA Communicator core metrics of one call. docs/reference/metrics.md defines each."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Any

from hubbub.review.turn import LoggedTurn
from hubbub.review.word_errors import WordErrors, compare, scored_words
from servers.messages.acts import YES_OR_NO
from servers.storage.schema import CORE_METRICS

Metrics = dict[str, float | None]

# The acts that tell the caller that their turn was lost, in the order that one is named as its failure.
_ERROR_ACTS = (
    *("trouble", "failed", "cut_off", "unsettled", "unreachable", "not_heard", "not_understood", "no_use"),
    *("unknown", "invalid", "wrong_pin", "locked"),
)
_HELPFUL_HINTS = ("example", "keypad", "spell", "dial")
_FINISHING_ACTS = {"saved", "changed", "cancelled", "done", "found"}
_QUESTIONS = ("prompt", "clarify", "present", "change", "add", *YES_OR_NO)


def metrics_of(turns: Sequence[LoggedTurn], ended: bool = True) -> Metrics:
    if not turns:
        return dict.fromkeys(CORE_METRICS)
    errors = word_errors_of(turns)
    turns = until_goodbye(turns)
    callers = [turn for turn in turns if turn.is_callers]
    replies = [turn for turn in turns if _has_a_reply(turn)]
    completing = _completing(turns)
    task = turns[: turns.index(completing) + 1] if completing else turns
    # A call that only listened had no task, and one that is still up may yet finish its own.
    is_open = turns[-1].act == "listen" or not (ended or turns[-1].done) or all(turn.withheld for turn in turns)
    asked = [(question, turn) for question, turn in answers(turns) if turn.is_callers]
    found: Metrics = {
        "task_completion": 1 if completing else None if is_open else 0,
        **(_to_completion(task) if completing else {}),
        "user_words_per_turn": _mean(_count_words(turn.said) for turn in callers),
        "system_words_per_turn": _mean(_count_words(turn.played) for turn in replies),
        "user_concepts_per_turn": _mean(None if turn.concepts is None else len(turn.concepts) for turn in callers),
        "concept_efficiency": _concept_efficiency(task),
        "state_of_itinerary": next((len(turn.state) for turn in reversed(task) if _shows_state(turn)), None),
        "response_latency": _mean(turn.latency for turn in callers),
        "word_error": errors.errors / errors.words if errors.words else None,
        "mean_system_utterance_length": _mean(turn.sounded for turn in replies),
        "mean_system_turn_length": _mean(_turn_length(turn) for turn in replies),
    }
    if not all(turn.withheld for turn in turns):
        found |= {
            "error_messages": sum(bool(error_of(turn)) for turn in turns),
            "help_messages": sum("help" in turn.acts or turn.hint in _HELPFUL_HINTS for turn in turns),
            "user_repeats": sum(_says_again(*first, second) for first, (_, second) in pairwise(asked)),
            "system_reprompts": sum(_asks_again(question, turn) for question, turn in answers(turns)),
        }
    return {name: found.get(name) for name in CORE_METRICS}


def word_errors_of(turns: Iterable[LoggedTurn]) -> WordErrors:
    scored = [compare(turn.transcript, turn.text or "") for turn in turns if turn.transcript is not None]
    return WordErrors(*map(sum, zip(*scored, strict=True)))


def until_goodbye(turns: Sequence[LoggedTurn]) -> Sequence[LoggedTurn]:
    """Drop the lines that were typed after the end. They are answered, but are no part of the conversation."""
    # A nudge after the end is a caller who was taken back from a hand-over.
    ends = (at for at, (turn, following) in enumerate(pairwise(turns), 1) if turn.done and following.source != "nudge")
    return turns[: next(ends, None)]


def answers(turns: Sequence[LoggedTurn]) -> Iterator[tuple[LoggedTurn, LoggedTurn]]:
    """Pair each turn with the question that it answers. "Hold on" and a failure leave the question standing."""
    question = None
    for turn in turns:
        if question and turn.source != "nudge":
            yield question, turn
        if turn.act in _QUESTIONS:
            question = turn


def error_of(turn: LoggedTurn) -> str | None:
    if turn.error or turn.unanswered:
        return "trouble" if turn.error else "unanswered"
    return next((act for act in _ERROR_ACTS if act in (*turn.acts, turn.act)), None)


def _completing(turns: Sequence[LoggedTurn]) -> LoggedTurn | None:
    finished = (turn for turn in turns if turn.saved or _FINISHING_ACTS.intersection((*turn.acts, turn.act)))
    answered = (turn for turn in turns if turn.act == "present" and not turn.asks and turn.results)
    return next(finished, None) or next(answered, None) or _last_answer(turns)


def _last_answer(turns: Sequence[LoggedTurn]) -> LoggedTurn | None:
    """Find the end of a call that only asked questions, if all of them were answered."""
    if any(turn.state != turns[0].state or turn.withheld or error_of(turn) for turn in turns):
        return None
    return next((turn for turn in reversed(turns) if turn.topic), None)


def _to_completion(task: Sequence[LoggedTurn]) -> Metrics:
    callers, replies = [turn for turn in task if turn.is_callers], [turn for turn in task if _has_a_reply(turn)]
    last = task[-1]
    return {
        "time_to_completion": (last.replied or last.input_ended or last.time) - task[0].time,
        "turns_to_completion": len(callers) + len(replies),
        "user_words_to_completion": _total(_count_words(turn.said) for turn in callers),
        "system_words_to_completion": _total(_count_words(turn.played) for turn in replies),
    }


def _concept_efficiency(turns: Sequence[LoggedTurn]) -> float | None:
    held: dict[tuple[str, str], Any] = {}
    given = undone = 0
    for turn in turns:
        if turn.values is None:
            continue
        now = {
            (frame, name): filled.get("value")
            for frame, slots in turn.values.items()
            for name, filled in slots.items()
            if not (filled.get("assumed") or filled.get("carried"))
        }
        # A finished part takes its values with it.
        if _FINISHING_ACTS.union(["added"]).intersection(turn.acts):
            held = {slot: value for slot, value in held.items() if slot in now}
        given += sum(slot not in held or held[slot] != value for slot, value in now.items())
        undone += sum(slot not in now or now[slot] != value for slot, value in held.items())
        held = now
    # A withheld turn hides the values that it gave, so its failures are left out too.
    tries = (turn for question, turn in answers(turns) if question.act != "confirm" and not turn.withheld)
    lost = sum(turn.is_callers and bool(error_of(turn)) for turn in tries)
    return (given - undone) / (given + lost) if given + lost else None


def _asks_again(question: LoggedTurn, turn: LoggedTurn) -> bool:
    is_same = (turn.act, turn.frame, turn.asks) == (question.act, question.frame, question.asks)
    if turn.withheld or question.withheld:
        return is_same and bool(turn.asks)
    return is_same and not turn.topic and turn.state == question.state and turn.results in ([], question.results)


def _says_again(question: LoggedTurn, earlier: LoggedTurn, turn: LoggedTurn) -> bool:
    again = {name for name, _ in _meanings(earlier) & _meanings(turn)}
    if error_of(earlier) or _asks_again(question, earlier):
        return bool(again or (turn.said and scored_words(turn.said) == scored_words(earlier.said or "")))
    return earlier.act == "confirm" and bool(again - {"Yes", "No"})


def _meanings(turn: LoggedTurn) -> set[tuple[str, str]]:
    return {(concept["name"], str(concept.get("value"))) for concept in turn.concepts or ()}


def _has_a_reply(turn: LoggedTurn) -> bool:
    return bool(turn.say) or (turn.withheld and turn.act not in (None, "listen"))


def _shows_state(turn: LoggedTurn) -> bool:
    return turn.act is not None and not turn.withheld


def _turn_length(turn: LoggedTurn) -> float | None:
    if turn.sounded is None or turn.replied is None or turn.input_ended is None:
        return None
    return max(turn.replied - turn.input_ended, 0.0) + turn.sounded


def _count_words(text: str | None) -> int | None:
    return None if text is None else sum(any(map(str.isalnum, word)) for word in text.split())


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _total(counts: Iterable[int | None]) -> int | None:
    known = list(counts)
    return None if None in known else sum(filter(None, known))
