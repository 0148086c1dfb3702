"""`Type: text`, which a slot has unless it names another."""

from typing import Any

from servers.slots.base import SlotType


class Text(SlotType):
    """Whatever value the domain's own grammar or list gives."""

    is_resolved = False

    def say(self, value: Any) -> Any:
        # A Lookup: may have made it a number, which a template can still reckon with.
        return value
