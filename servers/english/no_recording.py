"""Tells "don't record this call" from "don't record my vote"."""

import re

_NOT = r"(?:don't|dont|do not|never|not|didn't|can't|cannot|may not|mustn't|shouldn't)"
_TAPED = r"(?:recorded|taped|on tape)"
_CALL = r"(?:me|us|my voice|anything|any of this|what i say|(?:this|the|my|our) (?:phone )?(?:call|conversation))"
_ENDS = r"(?= (?:please|thanks?|okay|i|i'm|i'd|and|but|or|any ?more|at all|now|though|just|can|could)\b|$)"
_THIS = rf"(?:{_CALL}|this{_ENDS})"
_RECORDING = r"(?:(?:the|this|that|your|my|any|all|a) )?(?:(?:call|voice) )?recordings?(?! of (?:the|a) (?!call))"
_AGREE = r"(?:consent|agree|(?:give|have) (?:you )?(?:my )?(?:consent|permission))"
_BEING = (
    rf"(?:(?:being|be|getting|having {_THIS}|{_CALL} being|this being) {_TAPED}|(?:you )?{_RECORDING}|record {_THIS})"
)

_ANY_TIME = (
    rf"{_NOT} (?:you )?(?:be )?(?:record|tape|recording|taping)(?: {_THIS}|{_ENDS})",
    rf"(?:{_NOT}|no longer) (?:want|wish|like) (?:to |you to |for )?(?:{_BEING}|(?:this|{_CALL}) (?:to be )?{_TAPED})",
    rf"(?:rather|prefer) (?:(?:this|{_CALL}|i) )?"
    rf"(?:not|wasn't|weren't|isn't|was not|is not|to not) (?:to )?(?:be )?{_TAPED}",
    rf"(?:{_NOT} {_AGREE}|{_NOT} (?:comfortable|okay|ok|happy)|object|refuse|decline|withdraw (?:my )?consent|opt out)"
    rf"(?: to| with| of| for| about)? {_BEING}",
    rf"(?:stop|quit|no|no more|without|turn off|switch off|disable|delete|erase|{_NOT} (?:keep|save|store))"
    rf" (?:{_RECORDING}|taping|being {_TAPED})(?: {_THIS})?",
    rf"(?:turn|switch|shut) {_RECORDING} off",
    rf"{_NOT} (?:keep|save|store) my voice",
    r"off the record",
)
# Anywhere else, these could be about a booking.
_AFTER_THE_NOTICE = (
    rf"{_NOT} (?:record|tape) (?:it|that)",
    rf"i (?:{_NOT} {_AGREE}|object|decline|refuse)(?: to (?:it|that|this))?$",
)
# "Don't stop recording", "why not record this".
_TURNED_ROUND = re.compile(r"\b(?:don't|dont|do not|never|not|no need to|why|if you|is there|there is|there's) $")


def refusal_in(words: list[str], follows_the_notice: bool = False) -> range | None:
    """Find the words, by their positions, in which the caller declines to be recorded."""
    text = " ".join(words)
    for pattern in _ANY_TIME + _AFTER_THE_NOTICE * follows_the_notice:
        for found in re.finditer(rf"\b{pattern}\b", text):
            if not _TURNED_ROUND.search(text[: found.start()]):
                return range(len(text[: found.start()].split()), len(text[: found.end()].split()))
    return None
