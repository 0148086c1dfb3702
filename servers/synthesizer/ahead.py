"""What is stored of a domain's prompts before any call needs them, and in what order."""

import re
from collections.abc import Iterator, Mapping, Sequence

from servers.synthesizer.inventory import Inventory
from servers.synthesizer.pieces import cut, piece_name, spans
from servers.synthesizer.speaker import Speaker

# Fixed text at even indices, and at odd ones a kind of value.
Carrier = Sequence[str]
Values = Mapping[str, Sequence[str]]


def render_ahead(speaker: Speaker, texts: Sequence[str], carriers: Sequence[Carrier], values: Values) -> Iterator[int]:
    """Stores the texts' phrases, then pieces of the carriers. Gives the bytes of each, new or already there."""
    inventory = speaker.inventory
    for phrase in dict.fromkeys(phrase for text in texts for phrase in _phrases(text, inventory)):
        if not inventory.size(phrase):
            speaker.phrase(phrase)
        yield inventory.size(phrase)
    # A built voice makes its own joins, and in good time.
    if inventory.voice.is_built:
        return
    seen: set[str] = set()
    by_word = {kind for kind, listed in values.items() if _is_made_of_few_words(listed, inventory)}
    for carrier, parts in _filled(carriers, values):
        starts = [len(_tokens("".join(parts[:at]), inventory)) for at in range(len(parts) + 1)]
        cuts = set(starts).union(*(range(*starts[at : at + 2]) for at in _gaps(carrier) if carrier[at] in by_word))
        for tokens in map(str.split, _phrases("".join(parts), inventory)):
            named = {name: span for span in spans(tokens, cuts) if (name := piece_name(tokens, *span)) not in seen}
            if missing := [name for name in named if not inventory.size(name)]:
                speech = speaker.render(tokens)
                for name in missing:
                    inventory.put(name, cut(speech, *named[name]))
            seen.update(named)
            cuts = {at - len(tokens) for at in cuts}
            yield from map(inventory.size, named)


def _is_made_of_few_words(listed: Sequence[str], inventory: Inventory) -> bool:
    """As times and flight numbers are. Their words are then stored, rather than every combination."""
    return len({token.rstrip(".,") for value in listed for token in _tokens(value, inventory)}) * 3 < len(listed)


def _filled(carriers: Sequence[Carrier], values: Values) -> Iterator[tuple[Carrier, list[str]]]:
    """Every carrier once. Then the values, commonest first, each in one carrier for every place that it can have."""

    def fill(carrier: Carrier, rank: int) -> list[str]:
        return [values[part][rank % len(values[part])] if at % 2 else part for at, part in enumerate(carrier)]

    fillable = [carrier for carrier in carriers if all(values.get(carrier[at]) for at in _gaps(carrier))]
    for carrier in fillable:
        yield carrier, (parts := fill(carrier, 0))
        # A template chooses between "a" and "an" by the value.
        others = [re.sub(r"\b([Aa])(n?) $", lambda a: a[1] + (" " if a[2] else "n "), part) for part in parts]
        if others != parts:
            yield carrier, others
    by_place: dict[tuple[str, bool, str], Carrier] = {}
    for carrier in sorted(fillable, key=lambda carrier: len("".join(fill(carrier, 0)))):
        for at in _gaps(carrier):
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
