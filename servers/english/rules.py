"""What the rules that rewrite text share. Every repeat in a pattern is bounded or anchored, to keep the time linear."""

import re
from collections.abc import Callable

from servers.english.numbers import MONTHS, WEEKDAYS

Match = re.Match[str]
Replacement = Callable[[Match], str] | str
Rule = tuple[str, Replacement]

# Neither end of a number is inside a longer one, a word, a time or a date.
START, END = r"(?<![\w$£€¥₹])(?<!\d[.,:/])", r"(?!\w|[.,:/]\d)"
# As in 12,34,567, which is 12 lakh and 34,567.
INDIAN_GROUPS = r"[1-9]\d?(?:,\d\d){1,4},\d{3}(?!\d)"
MONTH = "(?:" + "|".join(month.title() for month in MONTHS) + ")"
WEEKDAY = "(?:" + "|".join(day.title() for day in WEEKDAYS) + ")"

_OPENERS = (
    "A After All An And Are As At But Call Can Did Do Does For Go He Her Here His How I If In Is It Its Let My No Now "
    "On Or Our Please See Shall She Should So Take Thank Thanks That The Their Then There These They This Turn We "
    "What When Where Which Who Why Will Would Yes You Your"
).split()
_OPENS_A_SENTENCE = re.compile(rf"""["')]{{0,2}}(?:$| ["'(]?(?:{"|".join(_OPENERS)})\b(?!\.))""")
_CAPITAL = re.compile(rf" (?!{MONTH}|{WEEKDAY}|Eastern|Central|Mountain|Pacific)[A-Z][a-z]")


def table(text: str) -> dict[str, str]:
    """Make a dict of "a=b c=d_e", where _ stands for a space."""
    return {short: said.replace("_", " ") for short, said in (entry.split("=") for entry in text.split())}


def one_of(shorts: dict[str, str]) -> str:
    return "(?:" + "|".join(map(re.escape, sorted(shorts, key=len, reverse=True))) + ")"


def before(match: Match) -> str:
    return match.string[max(0, match.start() - 40) : match.start()]


def after(match: Match) -> str:
    return match.string[match.end() : match.end() + 40]


def full_stop(match: Match, before_any_capital: bool = False) -> str:
    """Keep an abbreviation's dot if it ends the sentence too, as in "U.S. Then" and not in "U.S. Army"."""
    rest = after(match)
    ends = _OPENS_A_SENTENCE.match(rest) or (before_any_capital and _CAPITAL.match(rest))
    return "." if ends and match[0].endswith(".") else ""
