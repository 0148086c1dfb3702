"""Rarer ways to write dates and times, rewritten as the usual ones before they are spelled out."""

import re

from servers.english.rules import Rule

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)"
)
_DAY = r"(?:[12]\d|3[01]|0?[1-9])"
_TH = r"(?:st|nd|rd|th)"
_YEAR = r"(?:19|20)\d\d"
_HOUR = r"(?:[01]?\d|2[0-3])"
_ALONE = r"(?<![\w$£€.,:/-])"
_ENDED = r"(?![\w%]|[.,:/-]\d)"
# "2.30" and "9a" are times only beside words such as these, since they could be an amount and a seat.
_A_DAY = r"today|tonight|tomorrow|(?:mon|tues|wednes|thurs|fri|satur|sun)day|morning|afternoon|evening"
_BEFORE_A_TIME = rf"\b(?:at|by|around|before|after|until|till|{_A_DAY}),? "
_AFTER_A_TIME = rf"(?=$|[,;?!]|\.(?!\d)| (?:on|or|and|to|in|at|for|if|works|this|next|please|o'?clock|{_A_DAY})\b)"

RULES: tuple[Rule, ...] = (
    # 2016-12-01T10:00, Oct 26 15:50:06 2016, 7:56:30, 19h30 and sevenish
    (rf"\b({_MONTH} {_DAY}) (\d\d:\d\d:\d\d) ({_YEAR})\b", r"\1 \3 \2"),
    (r"\b(one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|thirty)ish\b", r"\1 ish"),
    (r"(?<=\d{4}-\d\d-\d\d)T(?=\d\d:)", " "),
    (rf"{_ALONE}({_HOUR}:[0-5]\d):[0-5]\d(?![\d:])", r"\1"),
    (rf"{_ALONE}({_HOUR})h([0-5]\d)\b", r"\1:\2"),
    # At 2.30, at 9a, 7:30p and 0800 hours
    (rf"({_BEFORE_A_TIME}{_HOUR})\.([0-5]\d){_AFTER_A_TIME}", r"\1:\2"),
    (rf"{_ALONE}({_HOUR})\.([0-5]\d)(?= (?:o'?clock|{_A_DAY})\b)", r"\1:\2"),
    (rf"({_BEFORE_A_TIME}\d\d?|{_ALONE}\d\d?:\d\d)((?-i:[ap]))\b(?!\.m)", r"\1\2m"),
    (rf"({_BEFORE_A_TIME}0\d)([0-5]\d){_AFTER_A_TIME}", r"\1:\2"),
    (rf"{_ALONE}(0\d)([0-5]\d) ?(?:hours|hrs)\b|{_ALONE}({_HOUR}):([0-5]\d) ?(?:hours|hrs)\b", r"\1\3:\2\4"),
    # In digits, "5 to 7 in the evening" is a range.
    (rf"(?<!at )(?<!from )(?<!between ){_ALONE}(1?\d to \d\d? in the (?:morning|afternoon|evening))", r"from \1"),
    # 2020-Sep-23, 23/Sep/2020, Sep-23-2020, 28-Nov, Oct/2 and Oct2
    (rf"{_ALONE}({_YEAR})[-/., ] ?({_MONTH})[-/. ]({_DAY}){_TH}?{_ENDED}(?! ?[ap]\.?m\b)", r"\2 \3 \1"),
    (rf"{_ALONE}({_DAY}){_TH}?[-/.]?({_MONTH})[-/.]?({_YEAR})\b", r"\1 \2 \3"),
    (rf"{_ALONE}({_DAY})([-/.]?)({_MONTH})\2(\d\d){_ENDED}", r"\1 \3 '\4"),
    (rf"\b({_MONTH})[-/.]({_DAY}){_TH}?[-/.]({_YEAR})\b", r"\1 \2 \3"),
    (rf"{_ALONE}({_DAY}{_TH}?)[-/.]?({_MONTH})\b(?!\.? ?\d\d?{_TH}?\b(?!:| ?[ap]\.?m\b))", r"\1 \2"),
    (rf"\b({_MONTH})[-/.]?({_DAY}{_TH}?)\b", r"\1 \2"),
    # 07 Aug
    (rf"{_ALONE}0([1-9] (?:of )?{_MONTH})\b", r"\1"),
    # 6 / 15, 2016.12.01, 9-18-15 and 08/12, 2015
    (rf"{_ALONE}({_DAY}) ?([-/.]) ?({_DAY}) ?\2 ?({_YEAR}){_ENDED}", r"\1/\3/\4"),
    (rf"{_ALONE}({_DAY}) / ({_DAY}){_ENDED}", r"\1/\2"),
    (rf"{_ALONE}({_YEAR})\.(\d\d?)\.(\d\d?){_ENDED}", r"\1-\2-\3"),
    (rf"(\bon \d\d?|{_ALONE}[1-9])([-.])({_DAY})\2(\d\d){_ENDED}", r"\1/\3/\4"),
    (rf"{_ALONE}(\d\d?/\d\d?)(?:, ?| )({_YEAR}){_ENDED}", r"\1/\2"),
    # On 4-22, where the day is too large to make it a range of days or hours
    (rf"(\bon (?:0?[1-9]|1[0-2]))[-.](1[3-9]|2\d|3[01]){_AFTER_A_TIME}", r"\1/\2"),
    # In words, "2030 15:50" would run together as "thirty three fifty", and so would an ISO date's year.
    (rf"(\b{_YEAR}[-/]\d\d?[-/]\d\d?) (?=\d)", r"\1, "),
    (r"(?<=[2-9]0) (?=\d\d:\d\d)", ", "),
)


def with_colons(text: str) -> str:
    """Read "2.30" as 2:30, for an answer that is known to be a time."""
    return re.sub(rf"{_ALONE}({_HOUR})\.([0-5]\d){_AFTER_A_TIME}", r"\1:\2", text)
