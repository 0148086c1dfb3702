"""What a server declared in its hello, and how the script's messages are fitted to that."""

from typing import Any, NamedTuple

from hub.released import current_key, spelled_as_in
from hub.wire import Keys


class Declaration(NamedTuple):
    """One operation of a server. Keys go by today's names, and `takes` maps each to the server's own name for it."""

    name: str
    takes: dict[str, str]
    needs: list[str]
    gives: list[str]

    def fitted(self, message: Keys) -> Keys:
        """Give the message as this operation takes it: less any optional key that it lacks, and under its own names."""
        return {self.takes[key]: value for key, value in message.items() if key in self.takes}


def find_declaration(operations: dict[str, Any], operation: str) -> Declaration | None:
    """Find an operation, by its old name or its new, among the `operations` that a hello describes."""
    if (name := spelled_as_in(operations, operation)) is None:
        return None
    declared = operations[name]
    takes = {current_key(key): key for key in declared["takes"]}
    return Declaration(name, takes, [*map(current_key, declared["needs"])], [*map(current_key, declared["gives"])])
