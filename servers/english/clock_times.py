"""The rules that read one time on the clock, as minutes after midnight."""

from servers.english.whole_phrases import Rules, UnusableError

HOUR = 60
NOON = 12 * HOUR
DAY = 24 * HOUR
# With no A M or P M, hours before this one are taken to be in the afternoon.
FIRST_MORNING_HOUR = 7
# Hours of the night before this one are after midnight.
FIRST_WAKING_HOUR = 5
PERIODS = {"morning": (5, 12), "afternoon": (12, 17), "evening": (17, 22), "night": (19, 24)}
HALF = f"(?:(?:early |mid |late )?(?:{'|'.join(PERIODS)})|am|pm)"

# The rules see the words after these rewrites, which are made in order. "Ten minutes to" becomes "10 short".
REWRITES = (
    ("([ap]) m", r"\1m"),
    (r"(?<=\d )(p|a$)", r"\1m"),
    ("(morning|afternoon|evening|night|minute|min|hour|hr)s", r"\1"),
    ("min", "minute"),
    ("hr", "hour"),
    ("mid night", "midnight"),
    ("mid(morning|afternoon)", r"mid \1"),
    ("(?:12 )?(?:noon(?: ?time|ish)?|mid ?day|lunch(?: ?time)?)", "noon"),
    ("(?:dinner|supper)(?: ?time)?|eve", "evening"),
    ("toni(?:ght|te)|last night", "night"),
    ("1th thing", "early"),
    ("(?:in |during )?the|this|at(?= night)", ""),
    ("as soon as possible|asap", "after now"),
    ("right now|right away", "now"),
    ("till?|untill?|through|thru", "until"),
    ("later than|at or after|on or after", "after"),
    ("(?:earlier|sooner) than|prior to|at or before|up (?:to|until)(?= )", "before"),
    ("no|nothing|never", "not"),
    ("(?:or|and) (?:later|after)$|(?:or|and) later|(?:and )?onwards?|at earliest", "onward"),
    ("(?:or|and) before$|(?:or|and) (?:earlier|sooner)|at (?:very )?latest", "latest"),
    ("(?:at )?(?:around|about|approximately|roughly|exactly|close to)", "at"),
    ("(?:any|some) ?time|anything|ish|or so|sharp|on dot|o'?clock|o clock", ""),
    ("(?:a )?couple(?: of)?", "2"),
    (r"(\d+) and a half hour", r"\1 hour 30 minute"),
    ("half an hour|a half hour", "30 minute"),
    ("(?:an?|1) hour and a half", "90 minute"),
    ("(?:a )?quarter of an hour", "15 minute"),
    ("an?(?= hour| minute)", "1"),
    ("(?:a )?quarter", "15 minute"),
    (r"half(?: past)?(?= \d| noon| midnight)", "30 past"),
    (r"(\d+) minute (?:past|after)|(?<!\d )(5|10|20|25) after(?= \d)", r"\1\2 past"),
    (r"(\d+) minute (?:to|until|before|of)|(?<!\d )(5|10|20|25) of", r"\1\2 short"),
    (r"(?:o|zero)(?= \d)", "oh"),
)

# The context is the half or the part of the day that was said elsewhere, if any was.
CLOCK = Rules[int]()


@CLOCK.add("(?:at )?(?:12 )?(noon|midnight)")
def _named(half: str, name: str) -> int:
    return NOON if name == "noon" else 0


@CLOCK.add(r"(?:at )?(\d+) (past|short) (\d+|noon|midnight)")
def _near_the_hour(half: str, minutes: str, side: str, hour: str) -> int:
    if int(minutes) >= HOUR:
        raise UnusableError("impossible")
    return (CLOCK.read(hour, half) + int(minutes) * (1 if side == "past" else -1)) % DAY


@CLOCK.add(
    r"(?:at )?(?P<oh>oh )?(?P<hour>\d\d?)(?: (?:oh )?(?P<minute>\d\d?))?",
    r"(?:at )?(?P<oh>oh )?(?P<hour>\d\d?)(?P<minute>\d\d)(?P<hours> hour)?",
    r"(?:at )?(?P<oh>oh )?(?P<hour>\d\d?) (?:oh )?(?P<minute>\d\d?)(?P<hours> hour)",
)
def _digits(half: str, oh: str | None, hour: str, minute: str | None, hours: str | None = None) -> int:
    if int(hour) > 24 or int(minute or 0) >= HOUR:
        raise UnusableError("impossible")
    minutes = int(hour) * HOUR + int(minute or 0)
    # "Oh six hundred" is on the 24-hour clock.
    if (minute and (oh or hours) and not half) or not 1 <= int(hour) <= 12:
        if int(hour) > 12 and half in ("am", "morning"):
            raise UnusableError("unclear")
        return minutes % DAY
    return minutes % NOON + NOON * _is_after_noon(int(hour), half)


@CLOCK.add(f"(.+?) ({HALF})")
def _with_a_half(half: str, rest: str, said: str) -> int:
    return CLOCK.read(rest, agreed(half, said))


def agreed(outer: str, inner: str) -> str:
    """Give the half that stands nearer the hour, as in "one A M tonight". "Seven A M in the evening" is unclear."""
    inner = inner.split()[-1]
    if {outer, inner} & {"am", "morning"} and {outer, inner} & {"pm", "afternoon", "evening"}:
        raise UnusableError("unclear")
    return inner


def _is_after_noon(hour: int, half: str) -> bool:
    if half == "night":
        return FIRST_WAKING_HOUR <= hour < 12
    return half not in ("am", "morning") if half else hour == 12 or hour < FIRST_MORNING_HOUR
