"""Chooses the answer to an open question, where the neural recognizer leads."""

from collections.abc import Sequence

from servers.domain.task import Slot
from servers.messages.hypotheses import Candidate, NamedHypothesis, Word, text_of
from servers.messages.meanings import NBestEntry
from servers.slots.choosing import choose_answer


def open_answer(
    slot: Slot, first: Sequence[Word], nbest: Sequence[NBestEntry], opinion: NamedHypothesis
) -> list[Word] | None:
    """Give the words of the sentence that the slot's type takes, or None if no ear heard an answer."""
    candidates = [
        Candidate(one["text"], one.get("written", one["text"]), True, one.get("share", 1.0))
        for one in opinion.alternatives or [{"text": text_of(opinion.words), "tokens": []}]
    ]
    candidates += [Candidate(entry["text"], entry["text"], False, entry["share"]) for entry in nbest]
    chosen = choose_answer(slot, [candidate for candidate in candidates if candidate.text])
    heard = opinion.words if chosen and chosen.is_neural else first
    if not chosen or not heard:
        return None
    said = chosen.text.split()
    if len(said) != len(heard):
        start, step = heard[0]["start"], (heard[-1]["end"] - heard[0]["start"]) / max(len(said), 1)
        heard = [Word(word=word, start=start + at * step, end=start + (at + 1) * step) for at, word in enumerate(said)]
    return [
        Word(word=word, start=round(old["start"], 2), end=round(old["end"], 2), posterior=chosen.share)
        for word, old in zip(said, heard, strict=True)
    ]
