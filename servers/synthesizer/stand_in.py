"""Keeps a call going while the voice on another machine is down or late."""

import logging
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

from hub.errors import HubbubError
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.speech import Marked, Speech
from servers.synthesizer.voices import Overrides, voice_source
from servers.wyoming.address import Address

if TYPE_CHECKING:
    from servers.domain.files import Domain

log = logging.getLogger("hubbub.wyoming")


def speaker_for(voice: str | None, domain: "Domain | None" = None) -> Speaker:
    """Make the speaker for a `voice` setting, which is a file, a server's address, or None for the domain's own."""
    source = voice_source(voice, domain)
    overrides = domain.task.pronunciations if domain else {}
    return SpeakerWithStandIn(source, domain, overrides) if isinstance(source, Address) else Speaker(source, overrides)


class SpeakerWithStandIn(Speaker):
    """Speaks by a server, or else by a second speaker in the local voice, which stores its phrases as its own."""

    def __init__(self, address: Address, domain: "Domain | None", overrides: Overrides) -> None:
        super().__init__(address, overrides)
        self._domain = domain
        self._loading = threading.Lock()
        self._stand_in: Speaker | None = None

    def warm_up(self) -> None:
        try:
            self._local().warm_up()
        except HubbubError as error:
            log.warning("no local voice can stand in for the server's: %s", error)

    def phrase(self, phrase: str, is_secret: bool = False) -> Speech:
        try:
            return super().phrase(phrase, is_secret)
        except HubbubError:
            return self._local().phrase(phrase, is_secret)

    def narrate(self, text: str, slowness: float = 1.0) -> Marked:
        try:
            return super().narrate(text, slowness)
        except HubbubError:
            return self._local().narrate(text, slowness)

    def pronounce(self, parts: Sequence[Sequence[str]], slowness: float = 1.0) -> Marked:
        # The protocol has no way to ask for phones.
        return self._local().pronounce(parts, slowness)

    def close(self) -> None:
        super().close()
        if self._stand_in:
            self._stand_in.close()

    def _local(self) -> Speaker:
        with self._loading:
            self._stand_in = self._stand_in or Speaker(self._domain, self._overrides)
            return self._stand_in
