"""What a line says of who is calling."""

import re


def number_of(caller: str | None) -> str | None:
    """Callers who withhold their number all have one name, which must not stand for any of them."""
    return caller[:200] if caller and re.search("[1-9]", caller) else None
