"""Reads a person's name as a caller gives it: said, spelled, or both."""

import re
from itertools import groupby

from anyascii import anyascii
from rapidfuzz.distance import Indel, Levenshtein

from servers.english import person_names, repairs
from servers.english.names import is_everyday
from servers.english.numbers import WEEKDAYS
from servers.english.spelled import HUMS, LETTER_NAMES, is_number, one_by_one
from servers.english.words import FUNCTION_WORDS

CUE = r"(?:my|his|her) (?:full |last |first |family )?(?:sur)?name(?: is|'s)|(?:the name(?: is|'s)|name's)"
CUE += r"|under (?:the )?name(?: of)?|in the name of"
# These lead up to much else, and so count only before a given name.
WEAK_CUE = r"this is|i am|i'm|it's|it is|under"

_ASIDES = re.compile(
    r"(?i)\b(?:(?:and )?(?:(?:that|it|which)(?:'s| is) )?(?:spelled|spelt)|that's|that is|and then|then|"
    r"(?:and )?(?:my |the )?(?:first|last|middle|family|sur) ?name(?: is|'s)?)\b"
)
_HINT = re.compile(r" (with(?:out)? [^,]*)")
_ADDRESS = re.compile(r", (?:dear|honey|hon|love|sweetie|sir|ma'am|miss|madam)\W*$")
_PARTICLES = frozenset("van von der den de del della di da du la le al el bin ibn ter".split())
_TITLES = frozenset("mr mrs ms miss mister missus dr doctor".split())
_MARKS = {"space": " ", "hyphen": "-", "dash": "-", "apostrophe": "'"}
_ENDINGS = frozenset("please thanks thank speaking here calling sorry hello hi yeah sure".split())
_ALSO_NAMES = frozenset(("will", "may", "little", "mister", "missus", "oh"))
_SHORTEST_SPELLING = 3
# Letters whose names sound alike, and that do not spell the same sound.
_LIKE_NAMES = tuple(map(frozenset, ("bdegptvz", "bcdegptv", "ahj", "mn", "fs")))
# Letters that are this like the word before them spell it.
_SPELLS_IT = 0.5


def read_name(text: str) -> str | None:
    """Give the name that the whole of a text is, or None if it has a word that no name would."""
    hint = _HINT.search(text)
    said = _ADDRESS.sub("", _HINT.sub(" ", text))
    parts = _parts(said)
    # After a whole name, a weekday is when the caller wants something.
    if (
        not parts
        or (len(parts) > 2 and parts[-1].lower() in WEEKDAYS)
        or any(character.isdigit() for character in said)
    ):
        return None
    # As in "Bond, James Bond" and "Kevin. Kevin Park".
    if len(parts) == 3 and len(parts[0]) > 1 and parts[0].lower() in map(str.lower, parts[1:]):
        parts = parts[1:]
    name = _from_fragments(parts) or _from_words(parts)
    return repairs.respelled(name, hint[1].lower().rstrip(".").split()) if name and hint else name


def is_plainly_a_name(text: str) -> bool:
    """Tell whether a text can hardly be anything else: it is spelled, or its words are all known as names."""
    parts = _parts(_HINT.sub(" ", text))
    is_spelled = sum(len(part) == 1 for part in parts) >= _SHORTEST_SPELLING
    return is_spelled or bool(_from_fragments(parts)) or all(_is_known(part) for part in parts)


def only_letters(text: str) -> str:
    """Give the letters of a name that was spelled and not said, however a recognizer grouped them: "CH-R-I-S"."""
    text = re.sub(
        r"\b[A-Za-z]{1,3}(?:-[A-Za-z]{1,3})+\b", lambda run: run[0].upper() if "-" in run[0][-2:] else run[0], text
    )
    words = ["N" if word.lower() == "and" else word for word in re.findall(r"[A-Za-z']+", one_by_one(text))]
    words = [word for word in words if word.lower() not in ("um", "uh")]
    is_spelled = all(len(word) == 1 or (word.isupper() and word.isalpha()) for word in words)
    letters = "".join(words).lower()
    is_a_reply = len(words) == 1 and (letters in FUNCTION_WORDS or letters == "ok")
    return letters if is_spelled and len(letters) > 1 and not is_a_reply else ""


def _parts(text: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+(?:['’-][^\W\d_]+)*", _ASIDES.sub(" space ", one_by_one(text)))
    # In "p a t ER s o n" it is no hum.
    words = [word for word in words if word not in HUMS - {"er"} and word.capitalize() not in ("Um", "Uh")]
    if len(words) > 1 and words[0].lower() in _TITLES:
        del words[0]
    is_letter = [len(word) == 1 for word in words]
    is_named = [word.lower() in LETTER_NAMES for word in words]
    if len(words) >= _SHORTEST_SPELLING and all(is_named):
        return [LETTER_NAMES[word.lower()] for word in words]
    for at, word in enumerate(words):
        is_among = at > 0 and is_letter[at - 1] and sum(is_letter) >= 2
        if is_named[at] and is_among and len(word) > 2:
            words[at], is_letter[at] = LETTER_NAMES[word.lower()], True
    return words


def _from_fragments(parts: list[str]) -> str | None:
    """Join a spelled name that a recognizer wrote partly in syllables, as "emm a andr ews"."""
    lower = [part.lower() for part in parts]
    letters = sum(len(part) == 1 for part in parts)
    if len(parts) < 4 or not 0 < letters < len(parts) or _MARKS.keys() & lower or _spells_a_word(lower):
        return None
    words = person_names.parted(anyascii("".join(lower)))
    is_known = len(words) > 1 and person_names.is_listed(words[-1])
    is_broken = letters >= _SHORTEST_SPELLING and all(len(part) <= 2 for part in parts)
    is_broken = is_broken and FUNCTION_WORDS.isdisjoint(part for part in lower[-1:] if len(part) > 1)
    return " ".join(map(_capitalised, words)) if is_known or is_broken else None


def _spells_a_word(lower: list[str]) -> bool:
    runs = ["".join(run) for _, run in groupby(lower, lambda part: len(part) == 1)]
    is_long = (len(run) >= _SHORTEST_SPELLING for run in runs)
    return any(
        long and run not in lower and _spelled_place(runs[:at], run) is not None
        for at, (run, long) in enumerate(zip(runs, is_long, strict=True))
    )


def _from_words(parts: list[str]) -> str | None:
    words: list[str] = []
    said_from = 0
    for is_letter, group in groupby(parts, lambda part: len(part) == 1):
        run = list(group)
        letters = anyascii("".join(run)).lower()
        said = words[said_from:]
        if not is_letter:
            if not all(map(_could_be_said, run)):
                return None
            words += [_MARKS.get(word.lower(), word) for word in run]
        elif len(run) > 1 and (place := _spelled_place([word for word in said if word != " "], letters)) is not None:
            kept = [word for word in said if word != " "]
            words[said_from:] = [*kept[:place], *_like(kept[place:], letters)]
            said_from = len(words)
        elif len(run) >= _SHORTEST_SPELLING or len(run) == len(parts):
            words += person_names.parted(letters)
            said_from = len(words)
        else:
            words += run
    name = re.sub(r" ?(?<!\w)([-'])(?!\w) ?", r"\1", " ".join(" ".join(words).split()))
    # The "I" of "Tom Baker I want" begins the next sentence.
    is_cut = len(parts[-1]) == 1 and parts[-1].lower() in "ai" and len(name.rpartition(" ")[2]) == 1
    first, *rest = name.split() or [""]
    # The "van" of "Anna van der Berg" stays as it was written.
    middle = [word if word in _PARTICLES else _capitalised(word) for word in rest[:-1]]
    return (
        " ".join([_capitalised(first), *middle, *map(_capitalised, rest[-1:])])
        if len(name) > 1 and not is_cut
        else None
    )


def _spelled_place(said: list[str], letters: str) -> int | None:
    """Find the first of the last words said that the letters spell."""
    likeness = {at: Indel.normalized_similarity("".join(said[at:]).lower(), letters) for at in range(len(said))}
    best = max(likeness, key=lambda at: likeness[at], default=None)
    return best if best is not None and likeness[best] > _SPELLS_IT else None


def _like(said: list[str], letters: str) -> list[str]:
    """Part spelled letters as the words that they spell were parted."""
    if "".join(filter(str.isalpha, anyascii("".join(said)).lower())) == letters:
        return said
    if _is_misheard_spelling(said, letters):
        return said
    if len(said) == 1:
        return [letters]
    first, rest = said[0].lower(), "".join(said[1:]).lower()
    cut = min(
        range(1, len(letters)), key=lambda at: Indel.distance(first, letters[:at]) + Indel.distance(rest, letters[at:])
    )
    if len(letters) - cut <= 1:
        return [letters]
    return [*_like(said[:1], letters[:cut]), *_like(said[1:], letters[cut:])]


def _is_misheard_spelling(said: list[str], letters: str) -> bool:
    """Tell G O N T A L E P after "Gonzalez" from another spelling of it: only letters with like names differ."""
    written = anyascii("".join(said)).lower()
    edits = Levenshtein.editops(written, letters)
    swaps = [{written[edit.src_pos], letters[edit.dest_pos]} for edit in edits if edit.tag == "replace"]
    are_slips = all(any(swap <= names for names in _LIKE_NAMES) for swap in swaps)
    is_known = all(person_names.is_listed(word.lower()) for word in said) and not person_names.is_listed(letters)
    return is_known and are_slips and bool(swaps) and len(edits) <= len(written) // 3


def _could_be_said(word: str) -> bool:
    """Tell whether a word could be a name. An everyday one has to be known as a name, or to have a capital."""
    has_capital, word = word.istitle(), anyascii(word).lower()
    if word in (*_ALSO_NAMES, *_MARKS, *_PARTICLES) or (
        has_capital and person_names.is_listed(word) and len(word) == 2
    ):
        return True
    is_small = word in FUNCTION_WORDS or word in _ENDINGS or re.search(r"'(?:s|t|d|m|ll|re|ve)$", word)
    return not (
        is_small or is_number(word) or (is_everyday(word) and not (has_capital or person_names.is_listed(word)))
    )


def _is_known(part: str) -> bool:
    word = anyascii(part).lower()
    return (
        len(word) == 1
        or word in (*_MARKS, *_PARTICLES)
        or any(map(person_names.is_listed, word.replace("'", "").split("-")))
    )


def _capitalised(word: str) -> str:
    """Keep the writer's own capitals, as in McDonald, and give a word that has none its usual ones."""
    return word.title() if word.islower() or word.isupper() else word
