"""Names as they are said, and a key that is the same however a name is written."""

import re

from hubbub.toolkit import number_to_words, spoken_words


def _table(text: str) -> dict[str, str]:
    return dict(entry.split("=") for entry in text.split())


_TYPES = _table(
    "aly=Alley av=Avenue ave=Avenue blvd=Boulevard byp=Bypass cir=Circle cres=Crescent cswy=Causeway ct=Court "
    "dr=Drive expy=Expressway fwy=Freeway hwy=Highway ln=Lane pkwy=Parkway pky=Parkway pl=Place plz=Plaza rd=Road "
    "sq=Square st=Street ter=Terrace terr=Terrace tpke=Turnpike trl=Trail wy=Way xing=Crossing"
)
_TITLES = _table("st=Saint ste=Sainte dr=Doctor mt=Mount ft=Fort gen=General rev=Reverend capt=Captain pt=Point")
_ANYWHERE = _table("jr=Junior sr=Senior ctr=Center hts=Heights ext=Extension rte=Route mt=Mount ft=Fort")
_DIRECTIONS = _table("n=North s=South e=East w=West ne=Northeast nw=Northwest se=Southeast sw=Southwest")
_TYPE_WORDS = {word.lower() for word in _TYPES.values()} | {"way", "pike", "row", "close"}
_DIRECTION_WORDS = {word.lower() for word in _DIRECTIONS.values()}
_STATES = frozenset(
    "AK AL AR AZ CA CO CT DC DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS MT NC ND NE NH NJ NM NV NY OH OK "
    "OR PA RI SC SD TN TX UT VA VT WA WI WV WY SR SH".split()
)
_NETWORKS = {"I": "Interstate", "CR": "County Road"} | dict.fromkeys(_STATES, "Route")
_ROUTE_NUMBER = re.compile(r"([A-Z]{1,3})[ -]?(\d{1,4})\b ?(.*)")
# "St" and "Dr" each stand for two words, and typed in lower case nothing shows which.
_SAME_WORDS = {short: word.lower() for short, word in (_ANYWHERE | _DIRECTIONS | _TYPES).items()}
_SAME_WORDS |= _table("saint=street doctor=drive feet=fort centre=center theatre=theater harbour=harbor")
_SILENT = {"the", "and"}


def say_route_number(number: str) -> str:
    """Say "I 95" as "Interstate ninety five", and "US 40" as "U S forty"."""
    if number.isdecimal() and len(number) < 5:
        return f"Route {number_to_words(int(number), 'pairs')}"
    if not (parts := _ROUTE_NUMBER.fullmatch(number)):
        return number
    network = _NETWORKS.get(parts[1], " ".join(parts[1]))
    return f"{network} {number_to_words(int(parts[2]), 'pairs')} {parts[3]}".strip()


def say_street(name: str) -> str:
    """Write out a street's abbreviations, each by its place in the name."""
    name = re.sub(r"\s*\(.*?\)", "", name) or name
    if (parts := _ROUTE_NUMBER.fullmatch(name)) and parts[3].lower().rstrip(".") not in _TYPES.keys() | _TYPE_WORDS:
        return say_route_number(name)
    words = re.sub(r"(?<=\w\w\.)(?=[A-Z])", " ", name).split()
    plain = [word.lower().replace(".", "").rstrip(",") for word in words]
    return " ".join(_say_word(plain, at) or word for at, word in enumerate(words))


def _say_word(words: list[str], at: int) -> str | None:
    word, before, after = words[at], words[:at], words[at + 1 :]
    if number := re.fullmatch(r"(\d{1,4})(?:st|nd|rd|th)", word):
        return number_to_words(int(number[1]), "ordinal").title()
    if word in _DIRECTIONS:
        # The letter is the name in "E Street" and "Avenue N", and an initial in "John E Smith Road".
        is_prefix = not before and after and not (_is_type(after[0]) and all(map(_is_direction, after[1:])))
        is_lettered = len(word) == 1 and len(before) == 2 and _is_direction(before[0])
        is_suffix = not after and len(before) > 1 and not is_lettered
        return _DIRECTIONS[word] if is_prefix or is_suffix else None
    is_last = all(_is_direction(other) or other in ("ext", "extension") for other in after)
    if word in _TITLES and not is_last and (all(map(_is_direction, before)) or not after[0][:1].isdigit()):
        is_within = word in _TYPES and not all(map(_is_direction, before)) and len(after) == 1
        return _TYPES[word] if is_within else _TITLES[word]
    return _ANYWHERE.get(word) or (_TYPES.get(word) if before or word in ("ave", "hwy") else None)


def _is_type(word: str) -> bool:
    return word in _TYPES or word in _TYPE_WORDS


def _is_direction(word: str) -> bool:
    return word in _DIRECTIONS or word in _DIRECTION_WORDS


def shorter_names(street: str) -> tuple[list[str], list[str]]:
    """Shorten "North Ann Street" to what still sounds like a street, "Ann Street", and to "North Ann" and "Ann"."""
    words = street.split()
    core = words[1:] if len(words) > 1 and words[0].lower() in _DIRECTION_WORDS else words
    core = core[:-1] if len(core) > 2 and core[-1].lower() in _DIRECTION_WORDS else core
    core = words if len(core) == 1 and core[0].lower() in _TYPE_WORDS else core
    bare = [" ".join(name[:-1]) for name in (words, core) if len(name) > 1 and name[-1].lower() in _TYPE_WORDS]
    return [" ".join(core)] if core != words else [], list(dict.fromkeys(bare))


def key_words(text: str) -> list[str]:
    words = (word.replace("'", "") for word in spoken_words(text))
    return [_SAME_WORDS.get(word, word) for word in words if word not in _SILENT]


def key_of(text: str) -> str:
    """Make the key that a name is looked up by. It has no spaces, so that "Wal-Mart" is "Walmart"."""
    return "".join(key_words(text))
