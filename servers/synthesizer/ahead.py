"""Renders a domain's prompts before any call needs them, the most useful first."""

import re
from collections.abc import Iterator, Mapping, Sequence

from servers.synthesizer.inventory import Inventory
from servers.synthesizer.pieces import cut, piece_name, spans
from servers.synthesizer.speaker import Speaker

# Fixed text at even indices, and at odd ones a kind of value.
Carrier = Sequence[str]
Values = Mapping[str, Sequence[str]]
# For a gap whose values cannot be listed, so that the text around it is still stored.
_STAND_IN = "something"
# This many values of a kind are always stored whole, which sounds better.
_FEW = 50


def render_ahead(speaker: Speaker, texts: Sequence[str], carriers: Sequence[Carrier], values: Values) -> Iterator[int]:
    """Store the texts' phrases, then pieces of the carriers. Yield the bytes of each, new or already there."""
    inventory = speaker.inventory
    for phrase in dict.fromkeys(phrase for text in texts for phrase in _phrases(text, inventory)):
        if not inventory.size(phrase):
            speaker.phrase(phrase)
        yield inventory.size(phrase)
    if inventory.voice.engine.is_quick:
        return
    seen: set[str] = set()
    # Times and the like are made of few words, which are stored in place of every combination.
    fewer = {kind: _with_new_words(listed, inventory) for kind, listed in values.items() if len(listed) > _FEW}
    by_word = {kind: listed for kind, listed in fewer.items() if len(listed) * 2 < len(values[kind])}
    for carrier, parts in _filled(carriers, {**values, **by_word}):
        starts = [len(_tokens("".join(parts[:at]), inventory)) for at in range(len(parts) + 1)]
        cuts = set(starts).union(*(range(*starts[at : at + 2]) for at in _gaps(carrier) if carrier[at] in by_word))
        for tokens in map(str.split, _phrases("".join(parts), inventory)):
            named = {name: span for span in spans(tokens, cuts) if (name := piece_name(tokens, *span)) not in seen}
            if missing := [name for name in named if not inventory.size(name)]:
                speech = speaker.render(tokens)
                if speech.estimated:
                    return  # Pieces would be cut in the middle of words.
                for name in missing:
                    inventory.put(name, cut(speech, *named[name]))
            seen.update(named)
            cuts = {at - len(tokens) for at in cuts}
            yield from map(inventory.size, named)


def _with_new_words(listed: Sequence[str], inventory: Inventory) -> list[str]:
    """Keep the values that are the first to have some word at their start, or further in."""
    firsts: dict[tuple[str, bool], str] = {}
    for value in listed:
        for at, token in enumerate(_tokens(value, inventory)):
            firsts.setdefault((token, at == 0), value)
    return list(dict.fromkeys(firsts.values()))


def _filled(carriers: Sequence[Carrier], values: Values) -> Iterator[tuple[Carrier, list[str]]]:
    """Fill every carrier once. Then put each value, commonest first, in a carrier for every place that it can have."""

    def fill(carrier: Carrier, rank: int) -> list[str]:
        choices = ((values.get(part) or [_STAND_IN]) if at % 2 else [part] for at, part in enumerate(carrier))
        return [listed[rank % len(listed)] for listed in choices]

    # A list may turn out to have one item.
    carriers = [*carriers, *([*c[:-3], c[-1]] for c in carriers if len(c) > 3 and c[-3] in (" and ", " or "))]
    for carrier in carriers:
        parts = fill(carrier, 0)
        yield carrier, parts
        # A template chooses between "a" and "an" by the value.
        others = [re.sub(r"\b([Aa])(n?) $", lambda a: a[1] + (" " if a[2] else "n "), part) for part in parts]
        if others != parts:
            yield carrier, others
    by_place: dict[tuple[str, bool, str], Carrier] = {}
    for carrier in sorted(carriers, key=lambda carrier: len("".join(fill(carrier, 0)))):
        for at in (at for at in _gaps(carrier) if values.get(carrier[at])):
            opens = bool(re.search(r"(^|[,.?!;:])\s*$", "".join(carrier[:at])))
            mark = "".join(carrier[at + 1 : at + 2])[:1]
            by_place.setdefault((carrier[at], opens, mark if mark in ",.?!;:" else ""), carrier)
    for rank in range(1, max((len(values[kind]) for kind, _, _ in by_place), default=0)):
        yield from ((c, fill(c, rank)) for (kind, _, _), c in by_place.items() if rank < len(values[kind]))


def _gaps(carrier: Carrier) -> range:
    return range(1, len(carrier), 2)


def _tokens(text: str, inventory: Inventory) -> list[str]:
    return " ".join(_phrases(text, inventory)).split()


def _phrases(text: str, inventory: Inventory) -> list[str]:
    return [phrase for phrases in inventory.sentences(text) for phrase in phrases]
