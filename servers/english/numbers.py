"""Numbers to words and back. Every process imports this, and `inflect` alone takes seconds to import."""

from collections.abc import Sequence

MONTHS = "january february march april may june july august september october november december".split()
WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()
LIKELY_YEARS = range(1100, 2100)

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
).split()
_TENS = dict(zip(range(20, 100, 10), "twenty thirty forty fifty sixty seventy eighty ninety".split(), strict=True))
_SCALES = {10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}
_IRREGULAR_ORDINALS = {1: "first", 2: "second", 3: "third", 5: "fifth", 8: "eighth", 9: "ninth", 12: "twelfth"}
_CURRENCIES = {"$": ("dollar", "cent", "cents"), "£": ("pound", "penny", "pence"), "€": ("euro", "cent", "cents")}


def cardinal(number: int) -> str:
    if number < 0:
        return f"minus {cardinal(-number)}"
    if number < 20:
        return _SMALL[number]
    if number >= 10**12:
        return digits(str(number))
    if number < 100:
        head, rest = _TENS[number - number % 10], number % 10
    else:
        scale = next(scale for scale in _SCALES if number >= scale)
        head, rest = f"{cardinal(number // scale)} {_SCALES[scale]}", number % scale
    return f"{head} {cardinal(rest)}" if rest else head


def ordinal(number: int) -> str:
    *head, last = cardinal(number).split()
    regular = last[:-1] + "ieth" if last.endswith("y") else last + "th"
    return " ".join([*head, _IRREGULAR_ORDINALS.get(_VALUES[last], regular)])


def digits(text: str) -> str:
    return " ".join(_SMALL[int(digit)] for digit in text if digit.isdecimal())


def in_pairs(number: int) -> str:
    """Say a number as years and room numbers are said: 1905 is "nineteen oh five", 732 "seven thirty two"."""
    high, low = divmod(number, 100)
    if not 1 <= high <= 99 or (high % 10 == 0 and low < 10):
        return cardinal(number)
    return f"{cardinal(high)} {two_digits(low) or 'hundred'}"


def plural(said: str) -> str:
    """Make the plural of a number in words, as in "the sixties"."""
    return f"{said[:-1]}ies" if said.endswith("ty") else said + ("es" if said.endswith("x") else "s")


def two_digits(number: int) -> str:
    """Say the minutes of a time, or the end of a year. Nothing is said for 0."""
    return cardinal(number) if number >= 10 else f"oh {cardinal(number)}" if number else ""


def fraction(top: int, bottom: int, whole: str = "") -> str:
    """Say a fraction, after its whole part if it has one: "three quarters", "7 and a half"."""
    part = {2: "half", 4: "quarter"}.get(bottom, ordinal(bottom).removeprefix("one "))
    said = f"{cardinal(top)} {part}{'s' * (top > 1)}"
    if whole and top == 1 and bottom in (2, 4):
        said = f"a {part}"
    return f"{whole} and {said}" if whole else said


def clock(hour: int, minute: int) -> str:
    """Say a 24-hour time on the 12-hour clock."""
    return " ".join(f"{cardinal(hour % 12 or 12)} {two_digits(minute)} {'P M' if hour >= 12 else 'A M'}".split())


def money(units: int, hundredths: int, currency: str = "$") -> str:
    unit, small, smalls = _CURRENCIES.get(currency, _CURRENCIES["$"])
    whole = [f"{cardinal(units)} {unit}{'s' * (units != 1)}"] if units or not hundredths else []
    change = [f"{cardinal(hundredths)} {small if hundredths == 1 else smalls}"] if hundredths else []
    return " and ".join(whole + change)


_VALUES = {cardinal(n): n for n in (*range(20), *_TENS)} | {word: n for n, word in _SCALES.items()}
_ORDINALS = {ordinal(n): n for n in (*range(1, 20), *_TENS)}


def read_numbers(words: Sequence[str]) -> list[str | int]:
    """Replace each whole number among the words by an int. An ordinal is its int followed by "th".

    "twenty third twenty nineteen" is [23, "th", 20, 19].
    """
    read: list[str | int] = []
    room = 0  # A following number below this continues the last one.
    for at, word in enumerate(words):
        value = _VALUES.get(word, _ORDINALS.get(word))
        if word == "and" and room >= 100 and at + 1 < len(words) and words[at + 1] in _VALUES:
            continue
        if value is None:
            read.append(word)
            room = 0
            continue
        if value >= 100 and read and read[-1] == "a":
            read[-1] = 1
        last = read[-1] if read else None
        if isinstance(last, int) and value >= 100:
            above = last - last % (1000 * value if value > 100 else 1000)
            read[-1] = above + (last - above) * value
        elif isinstance(last, int) and 0 < value < room:
            read[-1] = last + value
        else:
            read.append(value)
        room = value if value >= 100 else 10 if value in _TENS else 0
        if word in _ORDINALS:
            read.append("th")
            room = 0
    return read


def read_digits(words: Sequence[str]) -> str:
    """Find the digits among the words, however they are grouped: "oh four twenty one", "double five"."""
    said: list[str] = []
    for at, word in enumerate(words):
        times = {"double": 2, "triple": 3}.get(words[at - 1], 1) if at else 1
        said += ["zero" if word in ("oh", "o") else word] * times
    return "".join(str(token) for token in read_numbers(said) if isinstance(token, int))
