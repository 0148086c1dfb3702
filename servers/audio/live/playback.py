"""The system's side of a live call: the reply that is played, paused or reported on, and the caller's captions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.live.prompt import Prompt
from servers.audio.live.timing import Timing
from servers.audio.transports.base import BLOCK_SECONDS, Event
from servers.messages.acts import TurnReport
from servers.messages.audio import Offer
from servers.messages.secrecy import says_a_secret

# What a transport is told of every turn, with the values for a turn that failed. The rest it is told only if they hold.
_ALWAYS_SHOWN: dict[str, Any] = {"act": "trouble", "asks": None, "state": {}, "results": [], "done": False}
_SHOWN_IF_SET = (
    "frame",
    "constraints",
    "cards",
    "labels",
    "hand_over",
    "secret",
    "patient",
    "topic",
    "unanswered",
    "unrecorded",
    "saved",
    "unsettled",
)


@dataclass
class Reply:
    """The reply to the attempt of that `number`. It has no `prompt` if it is made only after the commit."""

    number: int
    turn: TurnReport
    shown: dict[str, Any]
    prompt: Prompt | None
    announced: bool = False


class Playback:
    """Plays a call's replies, and reports on them to the script by `send` and to the transport by `tell`.

    `question` is the turn of the last reply that was started.
    """

    def __init__(
        self, rate: int, timing: Timing, send: Callable[..., None], tell: Callable[[Event], None], screen: bool
    ) -> None:
        self.reply: Reply | None = None
        self.question: TurnReport = {}
        self._rate = rate
        self._timing = timing
        self._send = send
        self._tell = tell
        self._screen = screen
        self._paused = False
        self._waits_to_pause = False
        self._last_caption = 0.0

    @property
    def _prompt(self) -> Prompt | None:
        return self.reply.prompt if self.reply else None

    @property
    def _playing(self) -> Prompt | None:
        return None if self._paused else self._prompt

    @property
    def is_playing(self) -> bool:
        return self._playing is not None

    @property
    def is_in_notice(self) -> bool:
        """Whether it is giving a notice, which nothing that the caller does cuts short."""
        return bool(self._prompt and self._prompt.is_in_notice)

    @property
    def is_starved(self) -> bool:
        """Whether it is playing, and the sound that is due has not come."""
        return bool(self._playing and (not self._playing.started or self._playing.starved_blocks))

    @property
    def is_stuck(self) -> bool:
        return bool(self._playing and self._playing.starved_blocks * BLOCK_SECONDS > self._timing.give_up)

    @property
    def has_finished(self) -> bool:
        return bool(self._playing and self._playing.finished)

    @property
    def is_unheard(self) -> bool:
        """Whether enough of the reply is left for the caller not to have heard the question."""
        return bool(self._prompt and self._prompt.seconds_left > self._timing.nearly_over)

    @property
    def patience(self) -> float:
        """The seconds of silence that the last question allows."""
        waits = [self._timing.silence_with_screen if self._screen else self._timing.silence]
        if self.question.get("act") == "hold":
            waits.append(self._timing.hold)
        if self.question.get("patient"):
            waits.append(self._timing.patient)
        return max(waits)

    def prepare(self, offer: Offer) -> Reply:
        """Make a reply of an offer, and start fetching its sound."""

        def fetch(index: int, text: str, part: int, within: float) -> None:
            secret = says_a_secret(offer.turn) or None
            self._send("phrase", attempt=offer.attempt, index=index, text=text, part=part, within=within, secret=secret)

        has_notice = not offer.attempt and "notice" in (offer.turn or {}).get("acts", ())
        prompt = None if offer.awaits_commit else Prompt(offer.phrases, self._rate, fetch, has_notice)
        return Reply(offer.attempt, offer.turn or {}, _shown(offer), prompt)

    def start(self, reply: Reply, paused: bool) -> None:
        self.reply = reply
        self.question = reply.turn
        self._paused, self._waits_to_pause = paused and not self.is_in_notice, paused and self.is_in_notice
        if paused or self._screen:
            self._announce(reply)

    def read(self) -> Samples:
        """Give the next block for the caller."""
        if not (self.reply and self._playing):
            return pcm.silence(BLOCK_SECONDS, self._rate)
        block = self._playing.read(round(BLOCK_SECONDS * self._rate))
        if not self.reply.announced and (self._playing.started or self._playing.finished):
            self._announce(self.reply)
        if self._waits_to_pause and not self._playing.finished:
            self.interrupt()
        return block

    def interrupt(self) -> None:
        self._waits_to_pause = self.is_in_notice
        if self.reply and not (self._paused or self.is_in_notice):
            self._paused = True
            self._tell({"type": "interrupted"})

    def pause_between_phrases(self) -> bool:
        """Pause if a phrase has just ended. The transport is not told, as it would discard the phrase's last sound."""
        if self.is_in_notice or not (self._prompt and self._prompt.end_phrase()):
            return False
        self._paused = True
        return True

    def resume(self) -> None:
        if self._paused and self._prompt:
            self._prompt.rewind()
        self._paused = self._waits_to_pause = False

    def stop(self) -> None:
        if self.reply and self._prompt:
            played = self._prompt.text_played
            self._send("prompt_ended", attempt=self.reply.number, whole=self._prompt.finished, played=played)
        self.reply = None
        self._paused = False

    def ask_again(self) -> None:
        if self._prompt:
            self._prompt.ask_again()

    def wants_caption(self, now: float) -> bool:
        """Tell whether the next caption is due. Once it has said so, it waits for the one after."""
        if not self._screen or now < self._last_caption + self._timing.caption_interval:
            return False
        self._last_caption = now
        return True

    def show_caption(self, text: str) -> None:
        if self._screen:
            self._tell({"type": "caption", "text": text})

    def _announce(self, reply: Reply) -> None:
        reply.announced = True
        self._tell({"type": "turn", **reply.shown})
        self._send("prompt_began", attempt=reply.number, turn=reply.shown)


def _shown(offer: Offer) -> dict[str, Any]:
    turn: dict[str, Any] = {**(offer.turn or {})}
    shown = {key: turn.get(key, default) for key, default in _ALWAYS_SHOWN.items()}
    shown |= {key: turn[key] for key in _SHOWN_IF_SET if turn.get(key)}
    return shown | {"say": offer.say} | ({} if offer.heard is None else {"heard": offer.heard})
