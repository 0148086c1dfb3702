"""Pieces of phrases: cut from speech at its word times, and joined to say a phrase that was never rendered.

A piece is used only in a place like the one it was cut from, which keeps the intonation: it opens a clause or does
not, and it has the same closing mark or none.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from servers.synthesizer.inventory import Inventory
from servers.synthesizer.phrasing import PHRASE_PAUSE
from servers.synthesizer.speech import RATE, Speech, faded, in_a_row, is_marked

# Enough to prevent a click, and too short to be heard as a dip.
_FADE = RATE // 400


def spans(tokens: Sequence[str], cuts: Collection[int]) -> Iterator[tuple[int, int]]:
    """Divide a phrase after every mark, and before each token in `cuts` except between letters."""
    wanted = {at for at in cuts if 0 < at < len(tokens) and not (tokens[at - 1] + tokens[at]).isupper()}
    return pairwise([*(at for at in range(len(tokens)) if at in wanted or _opens(tokens, at)), len(tokens)])


def piece_name(tokens: Sequence[str], start: int, end: int) -> str:
    """Name a piece by its place and its words. Case is dropped, except in the name of a letter."""
    words = (token if token.isupper() else token.lower() for token in tokens[start:end])
    return " ".join(["|" if _opens(tokens, start) else ">", *words])


def cut(speech: Speech, start: int, end: int) -> Speech:
    words = speech.words
    begins = words[start].start if start else 0.0
    ends = speech.seconds if end == len(words) else words[end].start
    if end < len(words) and is_marked(words[end - 1].token):
        ends = words[end - 1].end
    samples = faded(speech.samples[round(begins * RATE) : round(ends * RATE)], _FADE)
    return Speech(samples, [word.later(-begins) for word in words[start:end]])


def joined(phrase: str, inventory: Inventory) -> Speech | None:
    """Join a phrase from the fewest stored pieces that cover it, if any do."""
    tokens = phrase.split()
    covers: dict[int, list[str]] = {0: []}
    for start in range(len(tokens)):
        if start not in covers:
            continue
        for end in range(start + 1, len(tokens) + 1):
            is_better = end not in covers or len(covers[start]) + 1 < len(covers[end])
            if is_better and inventory.size(name := piece_name(tokens, start, end)):
                covers[end] = [*covers[start], name]
            if is_marked(tokens[end - 1]):
                break
    names = covers.get(len(tokens), [])
    pieces = [piece for name in names if (piece := inventory.get(name))]
    if not pieces or len(pieces) < len(names):
        return None
    earlier = [piece.then_pause(PHRASE_PAUSE * is_marked(piece.words[-1].token)) for piece in pieces[:-1]]
    return in_a_row([*earlier, pieces[-1]])


def _opens(tokens: Sequence[str], at: int) -> bool:
    return not at or is_marked(tokens[at - 1])
