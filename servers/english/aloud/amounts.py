"""Money, measures, fractions, ranges and sums."""

import re

from servers.english.numbers import cardinal, ordinal
from servers.english.rules import END, MONTH, START, WEEKDAY, Match, Rule, after, before, full_stop, one_of, table

NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?:\.\d{1,15})?"
_CURRENCIES = table(
    "$=dollars £=pounds €=euros ¥=yen ₹=rupees US$=U_S_dollars A$=Australian_dollars C$=Canadian_dollars "
    "USD=U_S_dollars GBP=pounds EUR=euros JPY=yen INR=rupees CHF=Swiss_francs CAD=Canadian_dollars "
    "AUD=Australian_dollars"
)
_SCALES = table("k=thousand K=thousand m=million M=million mn=million B=billion bn=billion T=trillion")
_UNITS = table(
    "mm=millimeters cm=centimeters m=meters km=kilometers mi=miles ft=feet yd=yards yds=yards mg=milligrams g=grams "
    "kg=kilograms lb=pounds lbs=pounds oz=ounces fl_oz=fluid_ounces ml=milliliters mL=milliliters gal=gallons "
    "tsp=teaspoons tbsp=tablespoons ms=milliseconds sec=seconds secs=seconds min=minutes mins=minutes h=hours hr=hours "
    "hrs=hours yr=years yrs=years mph=miles_per_hour mpg=miles_per_gallon kph=kilometers_per_hour "
    "km/h=kilometers_per_hour m/s=meters_per_second Hz=hertz kHz=kilohertz MHz=megahertz GHz=gigahertz kB=kilobytes "
    "KB=kilobytes MB=megabytes GB=gigabytes TB=terabytes KiB=kibibytes MiB=mebibytes GiB=gibibytes dB=decibels "
    "kbps=kilobits_per_second Mbps=megabits_per_second Gbps=gigabits_per_second kW=kilowatts kWh=kilowatt_hours "
    "MW=megawatts °=degrees °C=degrees_Celsius °F=degrees_Fahrenheit °N=degrees_north °S=degrees_south "
    "°E=degrees_east °W=degrees_west ¢=cents in.=inches"
)
_UNITS["fl oz"] = _UNITS.pop("fl_oz")
_PERIODS = table("mo=month yr=year hr=hour h=hour wk=week min=minute lb=pound kg=kilogram gal=gallon")
_PER = rf"{one_of(_PERIODS)}|night|day|week|month|year|hour|minute|second|person|mile|gallon|room"
_SCALE = rf"(?:({one_of(_SCALES)})| (thousand|[mb]illion|trillion))\b"
_CONTINENTAL = r"(\d{1,3}(?:\.\d{3}){1,3}|\d{1,9}),(\d\d)"
_ARTICLE = re.compile(r"\b[Aa]n? $")
_BEFORE_A_DATE = re.compile(rf"(?:\b(?i:on|from|until|till|through|due|date:?)|{WEEKDAY},?|/\d\d? ?(?:-|to)) ?$")
_BEFORE_A_FRACTION = re.compile(r" (?:of|cups?|miles?|inch|inches|pounds?|hours?|teaspoons?|tablespoons?)\b")
_SIGNS = table("×=times ÷=divided_by ±=plus_or_minus ≈=about ≤=at_most ≥=at_least §=section <=less_than")
_SIGNS |= {">": "more than", "~": "about", "#": "number", "№": "number"}


def _singular(units: str) -> str:
    return re.sub(r"(?<=inch)es|(?<!Swis)(?<!Celsiu)s\b", "", units).replace("feet", "foot")


def _counted(match: Match, amount: str, units: str) -> str:
    """Join an amount to its unit, which is singular after one, and in "a 5 km walk"."""
    is_one = amount == "1" or _ARTICLE.search(before(match))
    return f"{amount} {_singular(units) if is_one else units}"


def _money(match: Match) -> str:
    """Say a sum of money. Plain dollars, pounds and euros are left for `spoken_form`."""
    sign, amount, upper, short, scale = match.groups()
    is_plain = not (upper or short or scale) and sign in "$£€" and re.fullmatch(r"[\d,]+(?:\.\d\d?)?", amount)
    if is_plain and ("." in amount or not _ARTICLE.search(before(match))):
        return match[0]
    parts = [amount, upper and f"to {upper}", _SCALES.get(short, scale)]
    return _counted(match, " ".join(filter(None, parts)), _CURRENCIES[sign])


def _euros(match: Match) -> str:
    euros, cents = filter(None, match.groups())
    return f"€{euros.replace('.', '')}.{cents}"


def _measure(match: Match) -> str:
    amount, square, unit, exponent = match.groups()
    power = {"2": "square ", "3": "cubic "}.get(exponent, "square " if square else "")
    stop = "" if unit == "in." and not after(match).startswith(" ") else full_stop(match, True)
    units = power + _UNITS[unit]
    describes = match[0][len(amount)] == "-" or (unit == "oz" and re.match(r" (?!of\b)[a-z]", after(match)))
    return _counted(match, amount, _singular(units) if describes else units) + stop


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
    follows_an_amount = re.search(r"\d\S*$(?<!km)", before(match))
    return f" per {_PERIODS.get(match[1], match[1])}" if follows_an_amount else match[0]


def _range(match: Match) -> str:
    """Say a dash between amounts as "to". Ranges of days and years have rules of their own."""
    if re.fullmatch(r"(?:1[1-9]|20)\d\d", match[1]) and not re.match(rf"{NUMBER} ?{one_of(_UNITS)}\b", after(match)):
        return match[0]
    is_days = re.search(rf"{MONTH} $", before(match)) or re.match(rf"\d\d? (?:of )?{MONTH}", after(match))
    return match[0] if is_days else f"{match[1]} to "


AMOUNTS: list[Rule] = [
    (rf"{START}(\d{{1,3}}),((?:\d{{3}},){{3}}\d{{3}}){END}", _trillions),
    (rf"{START}\d{{1,3}}(?:,\d{{3}}){{1,2}}(?=st|nd|rd|th)", lambda m: m[0].replace(",", "")),
    (r"(?<=\d) ?- ?(?=\d{1,15} ?=)", " minus "),
    (r"(?<![\w.-])\.(?=\d)", "0."),
    (r"(?<![\w%°)-])(?<![\d%] )-(?=[$£€¥₹]?\d)", "minus "),
    (rf"(?<=[\w%])/({_PER})\b", _per),
    (rf"€ ?{_CONTINENTAL}{END}|{START}{_CONTINENTAL} ?€", _euros),
    (rf"{START}({NUMBER}) ?([£€¥₹$]|USD|GBP|EUR|JPY|INR|CHF|CAD|AUD)(?! ?\d|\w)", r"\2\1"),
    (rf"(?<![A-Za-z])({one_of(_CURRENCIES)}) ?({NUMBER})(?: ?- ?[$£€¥₹]?({NUMBER}))?(?:{_SCALE})?(?!\d)", _money),
    (r"\b24/7\b|\b50/50\b|\b9/11\b(?!/)", lambda m: m[0].replace("/", " ")),
    (rf"{START}(?:(\d{{1,3}})[ -])?(\d\d?)/(\d{{1,3}}){END}", _fraction),
    (
        rf"{START}(\d(?:\.\d)?/5|\d\d?(?:\.\d)?/100?)(?= stars|(?<=\.\d/5)|(?<=\.\d/10)|(?<=/100)){END}",
        lambda m: m[0].replace("/", " out of "),
    ),
    (r"""\b(\d)' ?(\d\d?)(?:"|'')""", r"\1 foot \2"),
    (r"\b(\d\d?)h ?(\d\d?) ?m(?:in)?\b", r"\1 h \2 min"),
    (r"° (?=[CF]\b)", "°"),
    (rf"{START}(?<!\d-)({NUMBER}(?:%|°[CF]?)?)(?:-| - )(?={NUMBER}(?![\d/:]|-\d|st|nd|rd|th))", _range),
    (r"(?<=\d) ?x ?(?=\d)(?<!\b0x)", " by "),
    (r"(?<=\d)x(?= [a-z]|[.,!]|$)", " times"),
    (
        rf"{START}({NUMBER})[ -]?(sq\.? ?)?({one_of(_UNITS)})(?:(?<=[mt])([23]))?"
        r"(?![\w']|-[a-z]{{4}}\b(?<!long|wide|high))\.?",
        _measure,
    ),
    (rf"{START}({NUMBER})(k|bn)\b", lambda m: f"{m[1]} {_SCALES[m[2]]}"),
    (r"\b(\d{1,3}):(\d)\b", r"\1 to \2"),
    (r"[<>~#№§] ?(?=[$£€]?\d)|[×÷±≈≤≥]", lambda m: f" {_SIGNS[m[0].strip()]} "),
    (r"(?<=\d) ?\* ?(?=\d)", " times "),
    (r"(?<=\d)\^(?=\d)", " to the power of "),
    (r"(?<=[\w)]) ?= ?(?=[\w(-])", " equals "),
]
