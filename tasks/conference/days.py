"""Which day of the conference a caller means."""

from datetime import date, timedelta

from hubbub.toolkit import number_to_words, words_to_numbers

from .times import MONTHS, WEEKDAYS

_NEAR = {"yesterday": -1, "today": 0, "tomorrow": 1}
_PARTS_OF_TODAY = {
    "this morning": ("00:00", "11:59"),
    "this afternoon": ("12:00", "16:59"),
    "this evening": ("17:00", "23:59"),
    "tonight": ("17:00", "23:59"),
}


def day_meant(said: str, today: date, days: list[date]) -> date | None:
    """Find the date, which may lie outside the conference. Of two Mondays it is the next, or else the latest."""
    words = said.replace("'s", "").split()
    numbers = [token for token in words_to_numbers(words) if isinstance(token, int)]
    if near := [_NEAR[word] for word in words if word in _NEAR]:
        return today + timedelta(days=2 * near[0] if "after" in words or "before" in words else near[0])
    month = next((at for at, name in enumerate(MONTHS, 1) if name in words), None)
    weekday = next((at for at, name in enumerate(WEEKDAYS) if name in words), None)
    if "day" in words and not month:
        if "last" in words:
            return days[-1]
        return days[0] + timedelta(days=min(numbers[0], 99) - 1) if numbers else None
    if weekday is None and not numbers:
        return today if said in _PARTS_OF_TODAY else None

    def fits(day: date) -> bool:
        return (day.day == numbers[0] if numbers else day.weekday() == weekday) and month in (None, day.month)

    if own := list(filter(fits, days)):
        return next((day for day in own if day >= today), own[-1])
    return next(filter(fits, (days[0] + timedelta(days=ahead) for ahead in range(366))), None)


def hours_meant(said: str) -> tuple[str, str]:
    return _PARTS_OF_TODAY.get(said, ("00:00", "23:59"))


def say_day(said: str, day: date, today: date) -> str:
    if said in _PARTS_OF_TODAY:
        return said
    if near := [word for word, ahead in _NEAR.items() if (day - today).days == ahead]:
        return near[0]
    weekday, month = WEEKDAYS[day.weekday()], MONTHS[day.month - 1]
    return f"on {weekday.title()}, {month.title()} {number_to_words(day.day, 'ordinal')}"
