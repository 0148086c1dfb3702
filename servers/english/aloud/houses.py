"""House numbers that would be taken for a range or a date: "84-49 246th Street", "12/3 Mill Lane"."""

import re

from servers.english.aloud.names import NAME, STREET
from servers.english.numbers import digits, in_pairs
from servers.english.rules import END, START, Match, Rule

_ON_A_STREET = rf" (?:[NSEW]\.? )?(?:{NAME} ){{1,5}}(?:{STREET}|(?:Ave|Blvd|Rd|Turnpike)\b)"
# "Number 84-57 lies between 84-53 and 84-61" has three, and "pick a number 1-10" has none.
_AFTER_NUMBER = re.compile(r"(?i)(?<!\ba )(?<!\bany )\bnumber (?:\d{1,3}-\d\d[^.?!]*)?$")
_WIDEST_RANGE = 10


def _hyphenated(match: Match) -> str:
    """Say the block and the house, as in Queens. A few neighbours on one side, such as 14-18, stay a range."""
    block, house, letter, street = match.groups()
    is_an_address = street or _AFTER_NUMBER.search(match.string[max(0, match.start() - 100) : match.start()])
    gap = int(house) - int(block)
    if not is_an_address or (house[0] != "0" and 0 < gap <= _WIDEST_RANGE and gap % 2 == 0):
        return match[0]
    said = f"oh {digits(house[1:])}" if house[0] == "0" else in_pairs(int(house))
    return f"{in_pairs(int(block))}, {said} {letter}".rstrip() + "," * bool(street)


HOUSES: list[Rule] = [
    (rf"{START}(?<!\d-)([1-9]\d{{0,2}})-(\d{{2,3}})([A-Z]?){END}(?!-)(?=({_ON_A_STREET})?)", _hyphenated),
    (rf"{START}(\d{{1,4}})-([A-Z])(?={_ON_A_STREET})", r"\1\2"),
    (rf"{START}(?<!\d[ -])(?<!\b[Oo]n )(\d{{1,4}})/(\d{{1,4}})(?={_ON_A_STREET})", r"\1 slash \2"),
]
