"""Tells talks from special events and announcements."""

import re

from .prose import folded

_OCCASIONS = (
    "banquet|reception|breakfast|brunch|lunch|luncheon|dinner|supper|barbecue|bbq|picnic|drinks|refreshments|coffee|tea"
    "|break|party|gala|social|excursion|outing|trip|ceremony|registration|opening|closing|changeover|free time"
    "|happy hour|group photo|social event|concert|pause|mittagspause|kaffeepause|dejeuner"
)
_QUALIFIERS = (
    "the|and|conference|workshop|main|official|morning|afternoon|evening|day|welcome|farewell|awards?|speakers?"
    "|students?|s|short|light|buffet|remarks|session|open|opens|desk|networking|cocktail|boat|monday|tuesday"
    r"|wednesday|thursday|friday|saturday|sunday|\d+"
)
_OCCASION = re.compile(rf"\b({_OCCASIONS})s?\b")
_QUALIFIER = re.compile(rf"\b({_QUALIFIERS})\b")
# "Dinner at the Mill" and "Harbour Boat Trip" end their first phrase with the occasion, and "Opening Up Data" doesn't.
_PHRASE_END = re.compile(r"[(,]| [-–—] | (?:at|in|on|with|to|for|sponsored|hosted) ", re.IGNORECASE)
_ANNOUNCEMENT = re.compile(r"(announcement|notice|news)s?")
_EVENT = re.compile(r"((special|social) )?events?|meals?|social programme|social program|catering|tour")
_TALK = re.compile(r"\b(talk|paper|keynote|oral|poster|lecture|presentation|tutorial|panel|demo)s?\b")


def kind_of(title: str, label: str, session: str, has_speakers: bool) -> str:
    """Class an entry as a "talk", an "event" or an "announcement". `label` is the type that the file gives."""
    label, session = folded(label), folded(session)
    if _ANNOUNCEMENT.fullmatch(label) or (_ANNOUNCEMENT.fullmatch(session) and not label and not has_speakers):
        return "announcement"
    if _EVENT.fullmatch(label) or _only_an_occasion(label) or _only_an_occasion(folded(title)):
        return "event"
    if has_speakers or _TALK.search(label):
        return "talk"
    phrases = [folded(_PHRASE_END.split(part)[0]) for part in title.split(":")]
    named = any(found.end() == len(phrase) for phrase in phrases for found in _OCCASION.finditer(phrase))
    return "event" if named or _EVENT.fullmatch(session) or _only_an_occasion(session) else "talk"


def _only_an_occasion(words: str) -> bool:
    rest, occasions = _OCCASION.subn("", words)
    return occasions > 0 and not _QUALIFIER.sub("", rest).strip()
