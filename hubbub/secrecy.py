"""Keeps PINs, and the calls that a script withholds, out of the call log."""

from collections import deque

from hub.wire import Frame, Keys

# What may be logged while a PIN is asked for or held. The rest could have it in words, digits or scores.
_HARMLESS = ("attempt", "utterance", "chunks", "rate", "pause", "whole", "reason", "domain", "now", "dialogue_state")
_HARMLESS_OF_A_TURN = ("act", "frame", "asks", "done", "secret")
_MOST_ENDED_CALLS = 1000


class Secrecy:
    """Withholds a call's frames from the first turn that is `secret` to the end of the first that is not."""

    def __init__(self) -> None:
        self._calls: set[str] = set()
        self._whole_calls: set[str] = set()
        # What was under way when the caller hung up still comes afterwards.
        self._ended: deque[str] = deque(maxlen=_MOST_ENDED_CALLS)

    def withhold(self, call: str) -> None:
        """To its end."""
        self._whole_calls.add(call)

    def loggable(self, peer: str, frame: Frame) -> Keys:
        keys, turn = frame.keys, frame.keys.get("turn")
        is_secret = isinstance(turn, dict) and turn.get("secret")
        if frame.call in self._whole_calls:
            if frame.name == "hang_up":
                self._whole_calls.remove(frame.call)
                self._ended.append(frame.call)
        elif is_secret and frame.call not in self._ended:
            self._calls.add(frame.call)
        elif frame.call not in self._calls and frame.call not in self._ended:
            return keys
        elif frame.name == "hang_up" and frame.call in self._calls:
            self._calls.remove(frame.call)
            self._ended.append(frame.call)
        # A live turn is only a draft until it is played.
        elif turn and (frame.name == "prompt_began" or (peer == "client" and "attempt" not in keys)):
            self._calls.discard(frame.call)
        kept = {key: keys[key] for key in _HARMLESS if key in keys} | {"withheld": True}
        return kept | ({"turn": {key: turn.get(key) for key in _HARMLESS_OF_A_TURN}} if isinstance(turn, dict) else {})
