"""How the hub reports to whoever runs it."""

from hub.errors import HubbubError
from hub.wire import Frame, Keys


class Observer:
    """Is told what the hub does. Every method is called on the hub's thread, and must return at once."""

    def frame(self, peer: str, to_hub: bool, frame: Frame) -> None:
        """A request, reply or error passed between the hub and `peer`."""

    def call_began(self, call: str, keys: Keys) -> None:
        """The script ran Builtin.new_session with these keys."""

    def call_resumed(self, call: str, keys: Keys) -> None:
        """The hub has started with this call in its journal. `keys` are all that it began with."""

    def call_ended(self, call: str) -> None:
        """The script ran Builtin.end_session, or the call was idle for too long."""

    def status(self) -> Keys:
        """What it adds to the hub's answer to a monitor."""
        return {}

    def joined(self, instance: str) -> None:
        """A server is ready."""

    def refused(self, instance: str, error: HubbubError) -> None:
        """A server could not start, or does not fit the script."""

    def hub_lost(self) -> None:
        """The hub's process has died, and with it the tokens under way."""

    def lost(self, instance: str) -> None:
        """A server closed its connection or stopped beating."""
