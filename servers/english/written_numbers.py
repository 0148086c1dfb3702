"""Written amounts that could be taken for a date, or for two numbers."""

import re

from servers.english.numbers import cardinal

_THOUSANDS = re.compile(r"(?<![\w$.,])([1-9]\d{0,2})k\b")


def amounts_in_words(text: str) -> str:
    return _THOUSANDS.sub(lambda match: cardinal(1000 * int(match[1])), text)
