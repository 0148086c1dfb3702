"""Sums of money, in the currencies and groupings of digits that prices are written in."""

import re

from servers.english.aloud.amounts import LABEL, NUMBER, SCALES, counted
from servers.english.rules import END, START, Match, Rule, before, one_of, table

_SIGNS = table(
    "$=dollars £=pounds €=euros ¥=yen ₹=rupees US$=U_S_dollars A$=Australian_dollars AU$=Australian_dollars "
    "C$=Canadian_dollars CA$=Canadian_dollars NZ$=New_Zealand_dollars HK$=Hong_Kong_dollars S$=Singapore_dollars "
    "R$=Brazilian_reals MX$=Mexican_pesos"
)
_CODES = table(
    "USD=U_S_dollars GBP=pounds EUR=euros JPY=yen INR=rupees CHF=Swiss_francs CAD=Canadian_dollars "
    "AUD=Australian_dollars NZD=New_Zealand_dollars HKD=Hong_Kong_dollars SGD=Singapore_dollars CNY=yuan RMB=yuan "
    "KRW=Korean_won SEK=Swedish_kronor NOK=Norwegian_kroner DKK=Danish_kroner PLN=zlotys CZK=Czech_crowns "
    "MXN=Mexican_pesos BRL=Brazilian_reals ZAR=rand AED=dirhams THB=baht ILS=shekels"
)
_CURRENCIES = _SIGNS | _CODES
# One, then several. The fractions of other currencies are said as decimals.
_HUNDREDTHS = table("dollars=cent_cents euros=cent_cents rand=cent_cents pounds=penny_pence rupees=paisa_paisa")
_HUNDREDTHS |= table("francs=centime_centimes pesos=centavo_centavos reals=centavo_centavos")
_CURRENCY = one_of(_CURRENCIES)
_AFTER_AN_AMOUNT = rf"(?:[£€¥₹$]|{one_of(_CODES)})(?! ?\d|\w)"
_SCALE = rf"(?:{one_of(SCALES)}| (?:thousand|[mb]illion|trillion|(?i:lakh|lac|crore)s?)| ?[Cc]r)\b"
_CONTINENTAL = r"(?:\d{1,3}(?:[. ]\d{3}){1,3}|\d{1,9}),\d\d|\d{1,3}(?:\.\d{3}){2,3}"
_OTHER_SCALES = table("lac=lakh cr=crore")


def _with_a_decimal_point(match: Match) -> str:
    return (match[1] or "") + re.sub("[. ]", "", match[2]).replace(",", ".")


def _spaced_thousands(match: Match) -> str:
    """Join the digits of "1 200 EUR", but not those of "Room 12 100 EUR"."""
    return match[0] if LABEL.search(before(match)) else match[0].replace(" ", ",")


def _sum(match: Match, amount: str, units: str) -> str:
    whole, _, hundredths = amount.partition(".")
    names = _HUNDREDTHS.get(units.split()[-1])
    if not hundredths.strip("0"):
        return counted(match, whole, units)
    if not names or len(hundredths) > 2:
        return counted(match, amount, units)
    count = int(hundredths.ljust(2, "0"))
    change = f"{count} {names.split()[count > 1]}"
    return f"{counted(match, whole, units, describes=False)} and {change}" if whole.strip("0") else change


def _money(match: Match) -> str:
    sign, amount, upper, scale = match.groups()
    units = _CURRENCIES[sign]
    if upper and not scale and "." in amount + upper:
        return f"{_sum(match, amount, units)} to {_sum(match, upper, units)}"
    if not (upper or scale):
        return _sum(match, amount, units)
    if scale:
        word = scale.strip().lower().removesuffix("s")
        scale = SCALES.get(scale) or _OTHER_SCALES.get(word, word)
    return counted(match, " ".join(filter(None, [amount, upper and f"to {upper}", scale])), units)


MONEY: list[Rule] = [
    (r"\bRs\b\.? ?(?=\d)|\bRe\. ?(?=1\b(?![.,]\d))", "₹"),
    (r"(?<=\d) ?Rs\b(?:\.(?= [a-z]))?", "₹"),
    (r"(?<=\d)(?:/|[.,])-(?![\w$£€¥₹])", ""),
    (rf"{START}\d{{1,3}}(?:'\d{{3}}){{1,4}}(?!\d)", lambda m: m[0].replace("'", ",")),
    (rf"(?<![A-Za-z])((?:€|R\$|{one_of(_CODES)}) ?)({_CONTINENTAL}){END}", _with_a_decimal_point),
    (rf"{START}()({_CONTINENTAL})(?= ?{_AFTER_AN_AMOUNT}| euros\b)", _with_a_decimal_point),
    (rf"{START}(\d{{1,3}}(?: \d{{3}}){{1,3}})(?= ?{_AFTER_AN_AMOUNT})", _spaced_thousands),
    (rf"([$£€¥₹]{NUMBER}(?:{_SCALE})?) ({one_of(_CODES)})\b(?! ?\d)", lambda m: m[2] + m[1][1:]),
    (rf"{START}({NUMBER}(?: ?- ?{NUMBER})?(?:{_SCALE})?) ?({_AFTER_AN_AMOUNT})", r"\2\1"),
    (rf"(?<![A-Za-z])({_CURRENCY}) ?({NUMBER})(?: ?- ?{_CURRENCY}?({NUMBER}))?({_SCALE})?(?!\d)", _money),
    (rf"{START}({NUMBER})(?<=\.\d\d) (dollars|euros|rupees)\b", lambda m: _sum(m, m[1], m[2])),
]
