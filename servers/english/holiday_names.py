"""Holidays by the names that callers use. Their dates come from the `holidays` library's calendar of the USA."""

from datetime import date, timedelta
from functools import lru_cache

# Each pattern has a part of the library's name for a holiday, and the days from that one.
HOLIDAYS = {
    "new year eve": ("New Year's Eve", 0),
    "new year(?: day)?": ("New Year's Day", 0),
    "(?:martin luther king(?: junior| jr)?|mlk|m l k) day": ("Martin Luther King", 0),
    "groundhog day": ("Groundhog", 0),
    "(?:saint )?valentine(?: day)?": ("Valentine", 0),
    "president day|washington birthday": ("Washington", 0),
    "saint (?:patrick|paddy)(?: day)?": ("Patrick", 0),
    "mardi gras": ("Easter", -47),
    "ash wednesday": ("Easter", -46),
    "palm sunday": ("Easter", -7),
    "good friday": ("Good Friday", 0),
    "easter(?: sunday| day)?": ("Easter", 0),
    "easter monday": ("Easter", 1),
    "mother day": ("Mother", 0),
    "memorial day": ("Memorial", 0),
    "father day": ("Father", 0),
    "juneteenth": ("Juneteenth", 0),
    "independence day": ("Independence Day", 0),
    "labou?r day": ("Labor", 0),
    "columbus day|indigenous people day": ("Columbus", 0),
    "halloween": ("Halloween", 0),
    "veteran day": ("Veterans", 0),
    "thanksgiving(?: day)?": ("Thanksgiving", 0),
    "black friday": ("Thanksgiving", 1),
    "cyber monday": ("Thanksgiving", 4),
    "(?:christmas|xmas) eve": ("Christmas Eve", 0),
    "(?:christmas|xmas)(?: day)?": ("Christmas Day", 0),
    "boxing day": ("Christmas Day", 1),
}


def holiday_in(year: int, name: str, days_later: int) -> date:
    """Find a holiday's own day, not the day off for it. Raise ValueError if that year has none."""
    # The last, since Juneteenth has "Independence Day" in its name too.
    return max(day for day, names in _calendar(year).items() if name in names) + timedelta(days_later)


@lru_cache(maxsize=64)
def _calendar(year: int) -> dict[date, str]:
    # It takes a tenth of a second to import, and few calls need it.
    import holidays

    kinds = ("public", "government", "unofficial")
    return dict(holidays.country_holidays("US", years=year, observed=False, categories=kinds, language="en_US"))
