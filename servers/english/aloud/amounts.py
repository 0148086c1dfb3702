"""Measures, fractions, ranges and sums."""

import re

from servers.english.numbers import cardinal, ordinal
from servers.english.rules import (
    END,
    INDIAN_GROUPS,
    MONTH,
    START,
    WEEKDAY,
    Match,
    Rule,
    after,
    before,
    full_stop,
    one_of,
    table,
)

NUMBER = rf"(?:{INDIAN_GROUPS}|\d{{1,3}}(?:,\d{{3}}){{1,4}}|\d{{1,15}})(?:\.\d{{1,15}})?"
SCALES = table("k=thousand K=thousand m=million M=million mn=million B=billion bn=billion T=trillion")
_UNITS = table(
    "mm=millimeters cm=centimeters m=meters km=kilometers mi=miles ft=feet yd=yards yds=yards mg=milligrams g=grams "
    "kg=kilograms lb=pounds lbs=pounds oz=ounces fl_oz=fluid_ounces ml=milliliters mL=milliliters gal=gallons "
    "tsp=teaspoons tbsp=tablespoons ms=milliseconds sec=seconds secs=seconds min=minutes mins=minutes h=hours hr=hours "
    "hrs=hours yr=years yrs=years mph=miles_per_hour mpg=miles_per_gallon kph=kilometers_per_hour "
    "km/h=kilometers_per_hour m/s=meters_per_second Hz=hertz kHz=kilohertz MHz=megahertz GHz=gigahertz kB=kilobytes "
    "KB=kilobytes MB=megabytes GB=gigabytes TB=terabytes KiB=kibibytes MiB=mebibytes GiB=gibibytes dB=decibels "
    "kbps=kilobits_per_second Mbps=megabits_per_second Gbps=gigabits_per_second kW=kilowatts kWh=kilowatt_hours "
    "MW=megawatts °=degrees °C=degrees_Celsius °F=degrees_Fahrenheit °N=degrees_north °S=degrees_south "
    "°E=degrees_east °W=degrees_west ¢=cents in.=inches inches=inches mAh=milliamp_hours rpm=R_P_M kcal=kilocalories "
    "mcg=micrograms qt=quarts ltr=liters pcs=pieces wk=weeks wks=weeks mo=months mos=months psi=P_S_I"
)
_UNITS["fl oz"] = _UNITS.pop("fl_oz")
# Alone, these letters are as often part of a label.
_LETTER_UNITS = table("L=liters l=liters V=volts W=watts")
LABEL = re.compile(r"(?i)\b(?:seat|row|room|gate|exit|apt|apartment|unit|suite|flat|size|bus|line|item|table)s?\.? #?$")
_PERIODS = table("mo=month yr=year hr=hour h=hour wk=week min=minute lb=pound kg=kilogram gal=gallon oz=ounce")
_PERIODS |= table("L=liter mi=mile ft=foot m2=square_meter sqm=square_meter sqft=square_foot")
_POWERS = table("2=square_ sq=square_ 3=cubic_ cu=cubic_")
_PER = rf"{one_of(_PERIODS)}|night|day|week|month|year|hour|minute|second|person|mile|gallon|room"
_SIZE = rf"(?:\d{{1,3}}[ -])?\d\d?/\d\d?|{NUMBER}"
_NOT_A_NOUN = r"(?:the|an?|my|your|our|his|her|their|this|that|every|each|all|and|or|is|to|on|at|for|total|stock)\b"
_EXTENT = "wide|long|high|tall|deep|thick|across|apart|square|diagonal|in diameter|in length"
# "2 in high" is a size, and "2 in high season" is not.
_DIMENSION = rf"(?: (?:{_EXTENT})(?![\w-]| (?!(?:and|or|at|on|in|by|x|with|when|but)\b)[a-z])| (?:x|by) ?\d)"
_ANOTHER_SIZE = re.compile(r"\d ?(?:ft\.?|feet|foot|inches|in\.?|[x×]),? ?$")
_OPEN_QUOTE = re.compile(r'(?<![\w.?!])"(?! )[^"]*$')
_ARTICLE = re.compile(r"\b[Aa]n? $")
_BEFORE_A_DATE = re.compile(rf"(?:\b(?i:on|from|until|till|through|due|date:?)|{WEEKDAY},?|/\d\d? ?(?:-|to)) ?$")
_BEFORE_A_FRACTION = re.compile(r" (?:of|cups?|miles?|inch|inches|pounds?|hours?|teaspoons?|tablespoons?)\b")
_SIGNS = table("×=times ÷=divided_by ±=plus_or_minus ≈=about ≤=at_most ≥=at_least §=section <=less_than")
_SIGNS |= {">": "more than", "~": "about", "#": "number", "№": "number"}


def _singular(units: str) -> str:
    return re.sub(r"(?<=inch)es|(?<!Swis)(?<!Celsiu)s\b", "", units).replace("feet", "foot")


def counted(match: Match, amount: str, units: str, describes: bool = True) -> str:
    """Join an amount to its unit, which is singular after one, and where it `describes`, as in "a 5 km walk"."""
    is_one = amount == "1" or (describes and _ARTICLE.search(before(match)))
    return f"{amount} {_singular(units) if is_one else units}"


def _inches(match: Match) -> str:
    """Tell the unit from the word "in", and from a closing quotation mark."""
    size, joint, mark = match.groups()
    previous, rest = before(match), after(match)
    describes = joint == "-" or (_ARTICLE.search(previous) and re.match(rf" (?!{_NOT_A_NOUN})[A-Za-z]", rest))
    if mark == "in":
        is_last_of_several = _ANOTHER_SIZE.search(previous) and not re.match(r" (?:the|an?|total|all)\b", rest)
        is_unit = bool(is_last_of_several or describes or re.match(rf"{_DIMENSION}| of\b| \(\d|\)", rest))
    else:
        is_unit = not _OPEN_QUOTE.search(match.string[max(0, match.start() - 300) : match.start()])
    if not is_unit:
        return match[0]
    is_part = re.fullmatch(r"\d+/\d+", size)
    return f"{size} {'inch' if is_part or describes else 'inches'}"


def _letter_unit(match: Match) -> str:
    is_label = LABEL.search(before(match)) or re.search(r"[a-z,] [A-Z]\w*\.? $", before(match))
    return match[0] if is_label else counted(match, match[1], _LETTER_UNITS[match[2]])


def _in_lakhs(match: Match) -> str:
    crores, rest = divmod(int(match[0].replace(",", "")), 10**7)
    lakhs, rest = divmod(rest, 10**5)
    parts = [(crores, " crore"), (lakhs, " lakh"), (rest, "")]
    return " ".join(cardinal(count) + scale for count, scale in parts if count)


def _measure(match: Match) -> str:
    amount, shape, unit, exponent = match.groups()
    power = _POWERS.get(exponent or shape, "")
    stop = "" if unit == "in." and not after(match).startswith(" ") else full_stop(match, True)
    units = power + _UNITS[unit]
    describes = match[0][len(amount)] == "-" or (unit == "oz" and re.match(r" (?!of\b)[a-z]", after(match)))
    return counted(match, amount, _singular(units) if describes else units) + stop


def _fraction(match: Match) -> str:
    whole, top, bottom = match[1], int(match[2]), int(match[3])
    is_usual = bottom <= 4 or (bottom in (8, 16) and top % 2) or _BEFORE_A_FRACTION.match(after(match))
    if not (0 < top < bottom and is_usual) or "0" in (match[2][0], match[3][0]) or _BEFORE_A_DATE.search(before(match)):
        return match[0]
    part = {2: "half", 4: "quarter"}.get(bottom, ordinal(bottom).removeprefix("one "))
    if whole and top == 1:
        return f"{whole} and {'an' if part[0] == 'e' else 'a'} {part}"
    return (f"{whole} and " if whole else "") + f"{cardinal(top)} {part}{'s' * (top > 1)}"


def _trillions(match: Match) -> str:
    rest = int(match[2].replace(",", ""))
    return f"{match[1]} trillion {cardinal(rest) if rest else ''}"


def _per(match: Match) -> str:
    follows_an_amount = re.search(r"\d(?:\S*| [€£$]| [A-Z]{3})$(?<!km)", before(match))
    unit = re.sub(r"[. ]", "", match[1])
    return f" per {_PERIODS.get(unit, unit)}" if follows_an_amount else match[0]


def _range(match: Match) -> str:
    """Say a dash between amounts as "to". Ranges of days and years have rules of their own."""
    if re.fullmatch(r"(?:1[1-9]|20)\d\d", match[1]) and not re.match(rf"{NUMBER} ?{one_of(_UNITS)}\b", after(match)):
        return match[0]
    is_days = re.search(rf"{MONTH} $", before(match)) or re.match(rf"\d\d? (?:of )?{MONTH}", after(match))
    return match[0] if is_days else f"{match[1]} to "


# Before money.
SIGNS: list[Rule] = [
    (rf"{START}(\d{{1,3}}),((?:\d{{3}},){{3}}\d{{3}}){END}", _trillions),
    (rf"{START}\d{{1,3}}(?:,\d{{3}}){{1,2}}(?=st|nd|rd|th)", lambda m: m[0].replace(",", "")),
    (r"(?<=\d) ?- ?(?=\d{1,15} ?=)", " minus "),
    (r"(?<![\w.-])\.(?=\d)", "0."),
    (r"(?<![\w%°)-])(?<![\d%] )-(?=[$£€¥₹]?\d)", "minus "),
    (rf"(?<=[\w%€£$])/({_PER}|sq\.? ?(?:ft|m))\b", _per),
]

AMOUNTS: list[Rule] = [
    (r"""\b(\d\d?)'[ -]?(\d\d?)(?:"|'')""", r"\1 foot \2"),
    (rf"{START}(?<!')({NUMBER})'(?={_DIMENSION}|x\d)", r"\1 ft "),
    (rf"(?<=ft) {{1,2}}(?:x|by) ?({NUMBER})'(?!\w)", r" by \1 ft"),
    (rf"""(?:{START}|(?<=\dx)|(?<="x)|(?<=\dft))({_SIZE})([ -]?)(in\b(?![-']|\. ?[a-z\d])|"|'')""", _inches),
    (r"(?:(?<=inch)|(?<=inches)|(?<= ft)|(?<=\d[cm]m)|(?<=\d [cm]m)|(?<=\d m)|(?<=\dm)) ?[x×] ?(?=\d)", " by "),
    (r"(?<=\dft)(?=\d)|(?<=\dlb)(?=\d)", " "),
    (r"\b24/7\b|\b50/50\b|\b9/11\b(?!/)", lambda m: m[0].replace("/", " ")),
    (rf"{START}(?:(\d{{1,4}})[ -])?(\d\d?)/(\d{{1,3}}){END}", _fraction),
    (
        rf"{START}(\d(?:\.\d)?/5|\d\d?(?:\.\d)?/100?)(?= stars|(?<=\.\d/5)|(?<=\.\d/10)|(?<=/100)){END}",
        lambda m: m[0].replace("/", " out of "),
    ),
    (r"\b(\d\d?)h ?(\d\d?) ?m(?:in)?\b", r"\1 h \2 min"),
    (r"° (?=[CF]\b)", "°"),
    (rf"{START}(?<!\d-)({NUMBER}(?:%|°[CF]?)?)(?:-| - )(?={NUMBER}(?![\d/:]|-\d|st|nd|rd|th))", _range),
    (r"(?<=\d) ?x ?(?=\d)(?<!\b0x)", " by "),
    (r"(?<=\d)x(?= [a-z]|[.,!]|$)", " times"),
    (
        rf"{START}({NUMBER})[ -]?(?:(sq|cu)\.? ?)?({one_of(_UNITS)})(?:(?<=[mt])([23]))?"
        r"(?![\w']|-[a-z]{{4}}\b(?<!long|wide|high))\.?",
        _measure,
    ),
    (rf"{START}(?<!-)({NUMBER}) ?({one_of(_LETTER_UNITS)})(?= [a-z]|[,;)/?]|\.?$)", _letter_unit),
    (rf"{START}{INDIAN_GROUPS}(?![\w]|[.,]\d)", _in_lakhs),
    (rf"{START}({NUMBER})(k|bn)\b", lambda m: f"{m[1]} {SCALES[m[2]]}"),
    (r"\b(\d{1,3}):(\d)\b", r"\1 to \2"),
    (r"[<>~#№§] ?(?=[$£€]?\d)|[×÷±≈≤≥]", lambda m: f" {_SIGNS[m[0].strip()]} "),
    (r"(?<=\d) ?\* ?(?=\d)", " times "),
    (r"(?<=\d)\^(?=\d)", " to the power of "),
    (r"(?<=[\w)]) ?= ?(?=[\w(-])", " equals "),
]
