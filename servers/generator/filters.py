"""The filters that templates word values with. Each gives "" for an unfilled slot."""

from collections.abc import Callable

from servers.english import saying


def _unless_unfilled(word: Callable[..., str]) -> Callable[..., str]:
    return lambda value, *arguments, **named: "" if value is None else word(value, *arguments, **named)


_NAMES = "number ordinal pairs spell date time price counted duration listing article".split()
FILTERS = {name: _unless_unfilled(getattr(saying, name)) for name in _NAMES}
