"""Corrections of one part of a value: "with a y", "the last digit is four", "five, not nine"."""

import re
from collections.abc import Iterator

from servers.english import person_names
from servers.english.alphabet import SOUND_ALIKE
from servers.english.numbers import read_numbers
from servers.english.spelled import SIGNS, as_letter, in_figures, one_by_one

_OPENING = re.compile(
    r"(?:(?:no|nope|sorry|oh(?= no| sorry)|um|uh|actually|wait|almost|nearly|not quite|but|yes but|that's wrong|"
    r"that's not right|i said|i meant|i mean|scratch that|make that|make it|"
    r"it should be|it's|it is|that's|spelled|spelt) )*"
)
_OBJECTION = re.compile(r"\b(?:no|nope|sorry|actually|wait|almost|nearly|not|wrong|said|make|scratch|meant?|should)\b")
_UNITS = r"(?:digit|number|letter|character)s?"
_PART = re.compile(
    r"^(?:with|without|double [a-z]$)\b|\b(?:digit|letter|character|end|start|begin)s?\b|\b(?:year|month|name|code) is"
)
_IS = r"(?:is|are|was|were|should be|should have been)"
_PLACE = re.compile(rf"(?:the )?(?P<place>.+?) (?:(?P<count>two|three|four) )?(?:{_UNITS} |one )?{_IS} (?P<new>.+)")
_END = re.compile(r"(?:it )?(?:should )?(?P<end>end|start|begin)s? (?:in|with) (?P<new>.+)")
_SWAPS = tuple(
    map(
        re.compile,
        (
            r"(?:with )?(?P<new>.+) (?:and not|instead of|rather than) (?P<old>.+)",
            r"(?:with )?(?P<new>.+) not (?P<old>.+)",
            rf"(?:not|the) (?P<old>.+) (?:but|it's|{_IS}) (?P<new>.+)",
            r"change (?:the )?(?P<old>.+) to (?P<new>.+)",
        ),
    )
)
_WITHOUT = re.compile(r"(?:(?:with |there's |there is )?no|without|drop) (?P<old>.+?)(?P<end> (?:at|on) the end)?")
_WITH = re.compile(
    r"(?P<with>with )?(?:(?P<count>two|(?:only |just )?one|a single) )?(?P<new>.+?)(?P<end> (?:at|on) the end)?"
)
# Letters that write the same sounds, and so are what a name that was heard well is likely to have wrong.
_SAME_SOUND = ("aeiouy", "ckq", "csz", "fvp", "gj")
_STRAY_LETTER = 6.0


def without_opening(words: list[str]) -> tuple[str, bool]:
    """Take off "no, sorry, it's", and tell whether those words objected."""
    text = " ".join(words).removesuffix(" please")
    opening = _OPENING.match(text)
    assert opening
    # The "no" of "no e" is the correction itself.
    is_needed = opening[0].endswith("no ") and len(text[opening.end() :].split(" ")[0]) == 1 < len(text)
    is_needed = is_needed and len(text[opening.end() :].removesuffix(" at the end").removesuffix(" on the end")) == 1
    return text[opening.end() - 3 * is_needed :], bool(_OBJECTION.search(opening[0]))


def names_a_part(text: str) -> bool:
    """Tell whether a correction can only be of one part of a value."""
    return bool(_PART.search(text))


def swap_in(text: str) -> tuple[str, str] | None:
    """Find the wrong words and the right ones in "five, not nine"."""
    return next(((match["old"], match["new"]) for swap in _SWAPS if (match := swap.fullmatch(text))), None)


def symbols_of(text: str) -> str:
    """Read words that are nothing but letters, digits and signs. Empty if they are anything else."""
    words = one_by_one(re.sub(r"\b([a-z])'s\b", r"\1", re.sub(r"^(?:an?|the) (?=\S)", "", text))).split()
    symbols = [
        w if w.isdecimal() or w in ("ph", "ck", "ie", "ey") else as_letter(w) or SIGNS.get(w, "")
        for w in in_figures(words)
    ]
    return "".join(symbols) if all(symbols) else ""


def edits(value: str, text: str) -> list[str]:
    """List what a lower-case value could become by a correction of its letters or digits, which it names or places."""
    swap = swap_in(text)
    if placed := _placed(value, swap[1] if swap and _placed(value, swap[1]) else text):
        return [placed]
    old, new = map(symbols_of, swap or ("", ""))
    if not swap and text.startswith("not ") and len(both := symbols_of(text[4:])) % 2 == 0:
        old, new = both[: len(both) // 2], both[len(both) // 2 :]
    return list(_replaced(value, old, new)) if old and new else []


def with_group(digits: str, group: str) -> list[str]:
    """Put a group of digits that was said again in the place of one that differs from it by a single digit."""
    starts = range(len(digits) - len(group) + 1) if 2 < len(group) < 7 else ()
    near = (at for at in starts if sum(map(str.__ne__, digits[at:], group)) == 1)
    return [digits[:at] + group + digits[at + len(group) :] for at in near]


def respelled(name: str, words: list[str]) -> str | None:
    """Apply a correction of its spelling to a name. Of several places that it would fit, the likeliest is taken."""
    value, text = name.lower(), " ".join(words)
    ways = dict.fromkeys(edits(value, text), 0.0) or _hinted(value, text)
    if not ways:
        return None

    def merit(way: str) -> float:
        return sum(map(person_names.log_probability, re.findall(r"[^\W\d]+", way))) - ways[way]

    kept = {word.lower(): word for word in name.split()}
    return " ".join(kept.get(word, word.title()) for word in max(ways, key=merit).split())


def _placed(value: str, text: str) -> str | None:
    places = [at for at, symbol in enumerate(value) if symbol.isalnum()]
    match = _END.fullmatch(text) or _PLACE.fullmatch(text)
    if not match or not (new := symbols_of(match["new"])):
        return None
    place = match.groupdict().get("place") or ("last" if match["end"] == "end" else "first")
    number, *rest = read_numbers(place.replace("next to", "second to").split())
    if place in ("last", "final"):
        start = len(places) - len(new)
    elif isinstance(number, int) and rest[:1] == ["th"]:
        start = len(places) - number if rest[-1] in ("last", "end") else number - 1
    else:
        return None
    if not 0 <= start <= len(places) - len(new):
        return None
    symbols = list(value)
    for at, symbol in zip(places[start:], new, strict=False):
        symbols[at] = symbol
    return "".join(symbols)


def _replaced(value: str, old: str, new: str) -> Iterator[str]:
    return (value[:at] + new + value[at + len(old) :] for at in range(len(value)) if value.startswith(old, at))


def _hinted(value: str, text: str) -> dict[str, float]:
    """List the spellings that "with a y", "two t's" or "no e" could mean, each with a cost."""
    if (match := _WITHOUT.fullmatch(text)) and (old := symbols_of(match["old"])):
        places = re.finditer(re.escape(old) + r"\b" * bool(match["end"]), value)
        return {value[: place.start()] + value[place.end() :]: 0.0 for place in places} or {value: 0.0}
    match = _WITH.fullmatch(text)
    if not match or not (new := symbols_of(match["new"])).isalpha():
        return {}
    if match["count"] == "two" or (len(new) == 2 and new[0] == new[1] and (match["with"] or "double" in text)):
        return dict.fromkeys([value] if new[0] * 2 in value else _replaced(value, new[0], new[0] * 2), 0.0)
    if match["count"]:
        return dict.fromkeys(_replaced(value, new * 2, new), 0.0) or {value: 0.0}
    if match["end"]:
        return {value if value.endswith(new) else value + new: 0.0}
    if not match["with"]:
        return {}
    # A caller who says "Smyth with a y" corrects nothing.
    ways = {value: 1.0} if new in value else {}
    for at in range(len(value) + 1):
        ways.setdefault(value[:at] + new + value[at:], 0.0 if new in "eh" else _STRAY_LETTER / 2)
        if (old := value[at : at + 1]).isalpha() and old != new:
            is_alike = any(old in group and new[0] in group for group in _SAME_SOUND)
            cost = 0.0 if is_alike else _STRAY_LETTER / (1 + (new in SOUND_ALIKE.get(old, "")))
            ways[value[:at] + new + value[at + 1 :]] = cost
    return ways
