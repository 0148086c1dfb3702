"""Chooses the answer to an open question, where the neural recognizer leads."""

from collections.abc import Iterable, Sequence

from servers.domain.task import Slot
from servers.english import repairs
from servers.english.normalise import spoken_words
from servers.messages.hypotheses import NamedHypothesis, Word, text_of
from servers.messages.meanings import Concept, NBestEntry
from servers.slots import finding
from servers.slots.choosing import Heard, combine
from servers.slots.open import OpenType

# Each of the neural recognizer's sentences counts for this much of the one before it.
NEXT_SENTENCE = 0.35
# Sound does not settle how a name or an address is written, so the confidence of one that was not spelled is kept
# within these bounds: it is always read back, and never rejected.
UNSPELLED = 0.4, 0.8
# Up to this many words that are no answer may be a command, which the decoders know best.
LONGEST_COMMAND = 2


def open_answer(
    slot: Slot, first: Sequence[Word], nbest: Sequence[NBestEntry], opinion: NamedHypothesis
) -> list[Word] | None:
    """Give the words of the answer, or None to leave the turn to the usual vote. `first` are the decoders' words."""
    kind, words = slot.open_type, opinion.words
    if not kind or not words:
        return None
    sentences = [one.get("written", one["text"]) for one in opinion.alternatives or ()] or [text_of(words)]
    lead, value, rest = _parted(kind, sentences[0])
    if not kind.symbols(value):
        return _as_heard(kind, sentences[0], words, is_agreed=text_of(words) == text_of(list(first)))
    neural = _symbols(kind, ((text, NEXT_SENTENCE**rank) for rank, text in enumerate(sentences)))
    symbols, chance = combine(kind, neural, _symbols(kind, ((one["text"], one["share"]) for one in nbest)))
    value = kind.from_symbols(symbols)
    said = [*spoken_words(lead), *kind.in_spoken_words(value).split(), *spoken_words(rest)]
    return _timed(f"{lead} {value}{',' * bool(rest)} {rest}".strip(), said, words, chance)


def is_a_plain_reply(first: Sequence[Word], concepts: Sequence[Concept], opinion: NamedHypothesis) -> bool:
    """Tell whether the decoders have heard a bare yes to a check, and the opinion has too little to be a correction.

    The neural recognizer is expecting a value, and makes "U S" or a short name out of one syllable.
    """
    is_a_yes = [concept["name"] for concept in concepts] == ["Yes"] and len(concepts[0]["words"]) == len(first)
    others = [word["word"] for word in opinion.words]
    return is_a_yes and len(others) <= LONGEST_COMMAND and not repairs.without_opening([*others, "-"])[1]


def _as_heard(kind: OpenType, written: str, words: Sequence[Word], is_agreed: bool) -> list[Word] | None:
    """Take the neural recognizer's words where the decoders have nothing to add, unless they may be a command."""
    found = finding.answer(kind, written.split())
    if len(words) <= LONGEST_COMMAND and not (found and (found.is_sure or not is_agreed)):
        return None
    least, most = UNSPELLED if found and not kind.is_whole_turn else (0.0, 1.0)
    chosen: list[Word] = [{**word, "posterior": min(max(word.get("posterior", 1.0), least), most)} for word in words]
    chosen[0]["written"] = written
    return chosen


def _parted(kind: OpenType, sentence: str) -> tuple[str, str, str]:
    """Part a sentence into its value and the words on either side. With no value found, it may be a garbled one."""
    written = sentence.split()
    found = finding.answer(kind, written)
    if not found:
        return "", sentence, ""
    lead, whole = " ".join(written[: found.start]), " ".join(written[found.start :])
    if not found.is_sure and kind.symbols(whole):
        return lead, whole, ""
    return lead, found.text, " ".join(written[found.end :])


def _symbols(kind: OpenType, sentences: Iterable[tuple[str, float]]) -> Heard:
    heard: Heard = {}
    for sentence, share in sentences:
        for symbols in kind.symbols(_parted(kind, sentence)[1]):
            heard[symbols] = heard.get(symbols, 0) + share
    return heard


def _timed(written: str, said: list[str], heard: Sequence[Word], chance: float) -> list[Word]:
    """Spread words evenly over the time of those that they replace."""
    start = heard[0]["start"]
    step = (heard[-1]["end"] - start) / len(said)
    times = [round(start + at * step, 2) for at in range(len(said) + 1)]
    words = [
        Word(word=word, start=times[at], end=times[at + 1], posterior=round(chance, 4)) for at, word in enumerate(said)
    ]
    words[0]["written"] = written
    return words
