"""What people say to a call that they did not ask for. "Don't call me again" is not "don't call me before nine"."""

import re

_NOT = r"(?:don't|dont|do not|never|not to|not ever|shouldn't|should not|(?:would|rather) you (?:not|didn't))"
_RING = r"(?:call|phone|ring|contact|telephone|bother)"
_RINGING = r"(?:calling|phoning|ringing|contacting|bothering|harassing|pestering)"
_US = r"(?:me|us|here|(?:this|my|our) (?:phone number|number|phone|house|home|line|cell))"
_EVER = r"(?:ever again|again|anymore|any more|any longer|ever|back again|in (?:the )?future)"
_CALLS = r"(?:(?:phone|reminder|automated|robo) )?(?:calls|robocalls|reminders)"
_WHOSE = r"(?:me|us|(?:this|my|our) (?:phone number|number|name|phone))"
_LIST = r"(?:(?:your|the|this|that|all|all your|any) )?(?:\w+ ){0,2}(?:lists?|database)"
_ENDS = r"(?= (?:please|thanks?|goodbye|bye|okay|i|i'm|you|and|or)\b|$)"

_WISH = re.compile(
    "|".join(
        rf"\b{pattern}\b"
        for pattern in (
            rf"{_NOT} (?:you )?(?:ever )?{_RING} (?:{_US} )?{_EVER}",
            rf"{_NOT} (?:you )?(?:ever )?{_RING} {_US}{_ENDS}",
            rf"(?:stop|quit|{_NOT} keep) {_RINGING}(?: {_US})?(?: {_EVER}| all the time|{_ENDS})",
            rf"stop (?:these|the|those|your|all(?: these| the)?) {_CALLS}",
            rf"no (?:more|further) (?:of these )?{_CALLS}",
            rf"(?:don't|dont|do not|no longer) (?:want|wish) (?:to (?:get|receive) )?"
            rf"(?:any more|anymore|any|these|your|more)(?: of (?:these|your))? {_CALLS}",
            rf"(?:don't|dont|do not|never|no longer) (?:want|wish) (?:to be (?:called|contacted|phoned)"
            rf"|you (?:to {_RING}|{_RINGING})(?: {_US})?)(?: {_EVER}|{_ENDS})",
            r"(?:do not|don't|dont|no) call (?:list|registry)",
            rf"(?:take|remove|delete|get|strike) {_WHOSE} (?:off|off of|from|out of) (?!(?:\w+ )?wait){_LIST}",
            r"(?:remove|delete|lose) (?:this|my) (?:phone )?number" + _ENDS,
            rf"unsubscribe(?: {_WHOSE})?{_ENDS}",
            rf"opt (?:me )?out(?: of (?:these |the |your )?{_CALLS}|{_ENDS})",
        )
    )
)
# "Don't stop calling", "why do you never call me", "if you don't call me".
_TURNED_ROUND = re.compile(r"\b(?:don't|dont|do not|never|not|if you|why|why did you|why do you|they) $")
# "Don't call me again until Monday" only puts the call off.
_ONLY_FOR_NOW = re.compile(
    r" (?:before|after|until|till|today|tonight|tomorrow|at work|this (?:week|morning|evening))\b"
)
_WRONG_NUMBER = re.compile(r"\bwrong (?:number|person)\b|\b(?:no one|nobody) (?:here )?(?:by|of|with) that name\b")
_WHEN = re.compile(r"\b(?:(?:what|which) (?:time|day|date)|when) (?:(?:was|is) (?:that|it)|did you say)(?: again)?$")
_WHO_CALLS = re.compile(
    r"(?:(?:hello|hi|sorry|wait) )*who(?:'s| is| are| am i) (?:this|it|you|calling|\w+ing (?:to|with))\b"
)


def says_wrong_number(words: list[str]) -> bool:
    return bool(_WRONG_NUMBER.search(" ".join(words)))


def asks_who_calls(words: list[str]) -> bool:
    """Tell whether a callee wants to hear again who is calling, or about when."""
    return bool(_WHO_CALLS.match(" ".join(words)) or _WHEN.search(" ".join(words)))


def wants_no_calls(words: list[str]) -> bool:
    text = " ".join(words)
    return any(
        not _TURNED_ROUND.search(text[: wish.start()]) and not _ONLY_FOR_NOW.match(text, wish.end())
        for wish in _WISH.finditer(text)
    )
