"""`Type: pin`."""

from servers.slots.digits import Digits


class Pin(Digits):
    """Secret digits that guard a saved record."""

    is_secret = True
    guards_record = True
    default_range = 4, 8
