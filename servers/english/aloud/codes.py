"""What is a label rather than an amount: addresses on the net, phone numbers, postcodes, flights and booking codes."""

import re

from servers.english.numbers import cardinal, digits, in_pairs, plural
from servers.english.rules import END, START, Match, Rule, before, table

_SIGNS = table(".=dot /=slash -=dash _=underscore @=at :=colon ~=tilde ?=question_mark #=hash") | {"=": "equals"}
_HOST = r"(?:[A-Za-z\d-]{1,63}\.){1,6}"
_PATH = r"(?::\d{2,5})?(?:/(?:[\w./~%?=&#+-]{0,300}[\w/])?)?"
_ENDINGS = "com|org|net|edu|gov|info|io|dev|app|ai|co|uk|de|fr|eu|ca|au|html|pdf|txt|csv|json|xml|wav|py|js|md"
_NAMES_A_CODE = (
    r"\b(?i:code|confirmation|reference|locator|pin|zip|postcode|extension|id"
    r"|(?:account|booking|order|ticket|invoice)(?= number| #|:))"
)
_NUMBERED = r"\b(?i:flight|room|suite|route|highway|interstate|apartment|gate|bus|train|boeing)"


def _symbols(code: str) -> str:
    return " ".join(digits(symbol) or symbol.upper() for symbol in code if symbol.isalnum())


def _groups(match: Match) -> str:
    return "plus " * match[0].startswith("+") + ", ".join(map(digits, re.findall(r"\d+", match[0])))


def _label(number: str) -> str:
    return digits(number) if number[0] == "0" else in_pairs(int(number))


def _net_address(match: Match) -> str:
    address = re.sub(r"^https?://|/$", "", match[0])
    address = re.sub(r"(?<=\.)(?!co)[a-z]{2}\b", lambda ending: _symbols(ending[0]), address)
    address = re.sub(r"\d{3,}", lambda number: f" {digits(number[0])} ", address)
    return re.sub(r"[./_@:~?=#-]", lambda sign: f" {_SIGNS[sign[0]]} ", address)


def _letters_and_digits(match: Match) -> str:
    """Say B12 and UA1234 as numbers are said, and X7K9Q2 symbol by symbol."""
    runs = re.findall(r"\d+|[A-Z]+", match[0])
    if len(runs) == 1 or re.fullmatch(r"\d+(?:ST|ND|RD|TH)", match[0]):
        return match[0]
    number, letters = sorted(runs[:2])
    if len(runs) > 2 or len(number) > 4 or (len(number) > 2 and len(letters) == 3):
        said = _symbols(match[0])
    else:
        said = " ".join(_label(run) if run == number else _symbols(run) if len(run) < 3 else run for run in runs)
    # With no pause, an A that opens a clause would be the article.
    return said if re.search(r"\w $", before(match)) else re.sub(r"^A (?=[a-z])", "A, ", said)


def _short_phone_number(match: Match) -> str:
    """Say 555-0123 digit by digit, and leave 500-1000, which is a range."""
    return match[0] if match[0].endswith("0") and match[0][2] == "0" else _groups(match)


def _extensions(match: Match) -> str:
    """Say extension 12 as a number, and extension 204 digit by digit."""
    ending, first, joint, second = match.groups()
    said = [digits(number) if len(number) > 2 else _label(number) for number in (first, second) if number]
    between = {"-": " to ", "/": " or "}.get(joint, joint or "")
    return f"extension{ending.lower()} {between.join(said)}"


def _dotted(match: Match) -> str:
    parts = match[0].split(".")
    if len(parts) == 3 and re.fullmatch(r"(?:19|20)\d\d", parts[2]):
        return match[0]
    return (" point " if len(parts) == 3 else " dot ").join(cardinal(int(part)) for part in parts)


ADDRESSES: list[Rule] = [
    (rf"(?<![\w.+-])[\w.+-]{{1,64}}@{_HOST}[A-Za-z]{{2,12}}\b", _net_address),
    (rf"\b(?:https?://|www\.)[\w-]{{1,63}}(?:\.[\w-]{{1,63}}){{0,6}}{_PATH}", _net_address),
    (rf"(?<![\w.-]){_HOST}(?:{_ENDINGS})\b{_PATH}", _net_address),
]

DIGITS: list[Rule] = [
    (r"\b(?:19|20)\d\d([-/.])\d\d\1\d\d(?=T\d\d:)T", lambda m: m[0][:-1] + " at "),
    (r"(?<=\d{3}[ .-]\d{4})(,?) ?(?i:x|ext)[.:]? ?(?=\d{1,6}\b)", r"\1 extension "),
    (r"\b(?i:(?:extension|extn?|xtn?)(s?))[.:]{0,2} ?#?(\d{1,6})\b(?:(-| or | and |/)(\d{1,6})\b)?", _extensions),
    (r"(?<=[a-z] )x(?=\d{3,5}\b)", "extension "),
    (r"\b(?i:acct)\b\.?", "account"),
    (r"(?<![\w+])\+\d{1,3}(?:[ .-]?\(?\d{1,4}\)?){2,5}(?<=\d{3})(?!\d)|\+\d\d?(?: \d\d?){4,6}\b", _groups),
    (rf"{START}(?:1[ .-])?(?:\(\d{{3}}\) ?|\d{{3}}[ .-])\d{{3}}[ .-]\d{{4}}{END}", _groups),
    (rf"{START}(?:\d{{3}}-\d\d-\d{{4}}|\d{{5}}-\d{{4}}|\d{{4}}(?:[ -]\d{{4}}){{3}}){END}", _groups),
    (rf"{START}0\d{{2,4}}(?:[ -]\d{{3,6}}){{1,2}}{END}", _groups),
    (rf"{START}\d{{3}}-\d{{4}}{END}", _short_phone_number),
    (
        rf"({_NAMES_A_CODE}(?: (?i:number|code))?(?: is|:)? #?)((?:[A-Z]{{5,8}}|[A-Z\d]{{0,8}}\d{{3,12}})){END}",
        lambda m: m[1].rstrip("#") + _symbols(m[2]) if m[2].isdecimal() or not m[1].isupper() else m[0],
    ),
    (r"\b(?i:(call|dial) (\d11))\b", lambda m: f"{m[1]} {digits(m[2])}"),
    (r"\b[vV](?=\d{1,4}\.\d)", "version "),
    (r"(?<![\d.])\d{1,4}(?:\.\d{1,4}){2,3}(?!\d|\.\d)", _dotted),
    (r"(?<=\b[A-Z])\.(?=\d)", " "),
    (rf"({_NUMBERED}(?: number)? )#?(\d{{3,4}}){END}", lambda m: m[1] + _label(m[2])),
]

# After amounts and times, so that 9AM and 16GB are no codes.
CODES: list[Rule] = [
    (rf"\b([A-Z]{{2}}|[A-Z]\d)[ -](\d{{3,4}}){END}", lambda m: f"{m[1]} {_label(m[2])}"),
    (r"(?<=[A-Z])(\d\d?)s\b", lambda m: " " + plural(cardinal(int(m[1])))),
    (r"(?<!\w)(?<!\d[.,])[A-Z\d]{2,24}(?!\w|\.\d)", _letters_and_digits),
    (
        rf"{START}\d{{7,}}{END}",
        lambda m: cardinal(int(m[0])) if re.fullmatch(r"[1-9]\d{,8}000", m[0]) else digits(m[0]),
    ),
]
