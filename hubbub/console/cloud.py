"""The words that a reviewer may choose among, after Huggins-Daines and Rudnicky's touch correction (ACL 2008)."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher

from hub.wire import Keys
from hubbub.review.turn import LoggedTurn
from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.messages.hypotheses import Word
from servers.recognizer.posteriors import LEAST_LOGGED, Arc, summed
from servers.recognizer.spoken import spread
from servers.recognizer.tokens import Span

# A word that comes between two others takes this much of each one's time.
_ELBOW_SECONDS = 0.04

# Text, start, end and posterior.
_Timed = tuple[str, float, float, float]


def cloud_of(turn: LoggedTurn) -> list[Keys]:
    """List a turn's likely words, each with its mean posterior over the lattices and the rescored sentences.

    Older logs, and some engines, have the sentences alone.
    """
    lattices = [hypothesis["lattice"] for hypothesis in turn.hypotheses if hypothesis.get("lattice")]
    # A lattice has "new york" as one word and a sentence as two. It is offered as two where it was heard.
    names = {text for lattice in lattices for text, *_ in lattice if " " in text}
    heard = {name for name in names if f" {name} " in f" {turn.text} "}
    sources = [*(_split(lattice, heard) for lattice in lattices), _words_of_nbest(turn, names - heard)]
    arcs = [
        Arc(posterior / len(sources), Span(text, round(start * FRAMES_PER_SECOND), round(end * FRAMES_PER_SECOND)))
        for source in sources
        for text, start, end, posterior in source
    ]
    return [
        {"word": text, "start": start / FRAMES_PER_SECOND, "end": end / FRAMES_PER_SECOND, "posterior": min(total, 1)}
        for total, (text, start, end) in summed(arcs)
    ]


def placed(text: str, heard: Sequence[Word]) -> list[Keys]:
    """Give a text's words their times. One that was heard keeps its own; the others share those that they replace."""
    said = text.split()
    bare = [word.strip('.,;:!?"').casefold() for word in said]
    words: list[Keys] = []
    for change, first, last, start, end in SequenceMatcher(None, [w["word"] for w in heard], bare, False).get_opcodes():
        if change == "equal":
            words += [{**old, "word": new} for old, new in zip(heard[first:last], said[start:end], strict=True)]
        elif change != "delete":
            words += [{**word, "changed": True} for word in spread(said[start:end], [_stretch(heard, first, last)])]
    return words


def _stretch(heard: Sequence[Word], first: int, last: int) -> Word:
    if first < last:
        return Word(word="", start=heard[first]["start"], end=heard[last - 1]["end"])
    beside = [word["end"] for word in heard[:first][-1:]] + [word["start"] for word in heard[first:][:1]] or [0.0]
    return Word(word="", start=max(beside[0] - _ELBOW_SECONDS, 0.0), end=beside[-1] + _ELBOW_SECONDS)


def _split(lattice: Iterable[_Timed], names: set[str]) -> Iterator[_Timed]:
    for text, start, end, posterior in lattice:
        for word in spread(text.split() if text in names else [text], [Word(word=text, start=start, end=end)]):
            yield word["word"], word["start"], word["end"], posterior


def _words_of_nbest(turn: LoggedTurn, names: set[str]) -> Iterator[_Timed]:
    """List the words of the n-best sentences. One that rescoring gave no share is the least likely of all."""
    shares = {text: LEAST_LOGGED for hypothesis in turn.hypotheses for text in sentences_of(hypothesis)}
    shares |= {entry["text"]: entry["share"] for entry in turn.nbest} or {turn.text or "": 1.0}
    longest = max((len(name.split()) for name in names), default=1)
    for text, share in shares.items():
        words, texts, at = placed(text, turn.words), text.split(), 0
        while at < len(words):
            ends = range(min(at + longest, len(words)), at, -1)
            end = next((end for end in ends if " ".join(texts[at:end]) in names), at + 1)
            yield " ".join(texts[at:end]), words[at]["start"], words[end - 1]["end"], share
            at = end


def sentences_of(hypothesis: Keys) -> list[str]:
    """List a decoder's sentences, the best first."""
    best = " ".join(word["word"] for word in hypothesis.get("words", ()))
    return list(dict.fromkeys([best, *(other["text"] for other in hypothesis.get("alternatives") or ())]))
