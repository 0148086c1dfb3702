"""Turns an engine's written words into the spoken form that the parser expects, keeping their times."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from servers.english.normalise import spoken_words
from servers.messages.hypotheses import Word


def as_spoken(written: Sequence[Word]) -> list[Word]:
    """Spell out a sentence. It is read whole, since "3", ":30" and "p.m." are not said as they would be alone."""
    tokens = _tokens(written)
    alone = [word for token in tokens for word in spread(spoken_words(token["word"]), [token])]
    together = spoken_words(" ".join(token["word"] for token in tokens))
    words: list[Word] = []
    matcher = SequenceMatcher(None, [word["word"] for word in alone], together, autojunk=False)
    for change, first, last, start, end in matcher.get_opcodes():
        if change == "equal":
            words += alone[first:last]
        elif change == "insert" and words:
            # A word that context adds shares the time of the one before.
            words[-1:] = spread([words[-1]["word"], *together[start:end]], words[-1:])
        elif change == "insert":
            words += spread(together[start:end], [{**tokens[0], "end": tokens[0]["start"]}])
        else:
            words += spread(together[start:end], alone[first:last])
    return words


def as_written(written: Sequence[Word]) -> str:
    return " ".join(token["word"] for token in _tokens(written))


def spread(said: Sequence[str], heard: Sequence[Word]) -> list[Word]:
    """Put `said` in place of `heard`: they share its time by their length, and are as sure as its weakest word."""
    start = float(heard[0]["start"])
    span = float(heard[-1]["end"] - heard[0]["start"])
    posterior = min(max(min(float(word.get("posterior", 1.0)) for word in heard), 0.0), 1.0)
    letters = len("".join(said))
    words = []
    for word in said:
        end = start + span * len(word) / letters
        words.append(Word(word=word, start=start, end=end, posterior=posterior))
        start = end
    return words


def _tokens(written: Sequence[Word]) -> list[Word]:
    """Join what would be written with no space between."""
    tokens: list[Word] = []
    for word in written:
        if not word["word"].strip():
            continue
        if tokens and _continues(tokens[-1]["word"], word["word"]):
            # Doubt about punctuation is no doubt about the word.
            heard = [tokens[-1], word] if spoken_words(word["word"]) else tokens[-1:]
            tokens[-1:] = spread([tokens[-1]["word"] + word["word"].strip()], heard)
        else:
            tokens += spread([word["word"].strip()], [word])
    return tokens


def _continues(before: str, piece: str) -> bool:
    return piece[0] in "-.,:;/%'’" or before[-1] in "$£€-/"
