"""A call on this computer's microphone and speaker, full duplex."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Any

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import WIDEBAND
from servers.audio.transports.base import BLOCK_SECONDS, Lines
from servers.audio.transports.pacing import Pacer

BLOCK = round(BLOCK_SECONDS * WIDEBAND)
# Blocks between the line and the speaker, to ride out a late turn of the event loop.
CUSHION = 3
PLAY_OUT_SECONDS = 0.4


class Device:
    address = "this computer's microphone and speaker"

    def __init__(self, lines: Lines, device: str | None) -> None:
        self._loop = asyncio.get_running_loop()
        self._to_play = deque([bytes(2 * BLOCK)] * CUSHION, maxlen=5 * CUSHION)
        try:
            import sounddevice
        except OSError:
            raise HubbubError("talk needs the PortAudio library; on Debian or Ubuntu, install libportaudio2") from None
        try:
            self._stream = sounddevice.RawStream(
                samplerate=WIDEBAND,
                blocksize=BLOCK,
                device=int(device) if device and device.isdecimal() else device,
                channels=1,
                dtype="int16",
                latency="low",
                callback=self._exchange,
            )
        except (sounddevice.PortAudioError, ValueError) as error:
            cause = f"found no microphone and speaker that work at 16 kHz ({error})"
            raise HubbubError(f"{cause}; try --device, or hubbub serve for a call in the browser") from None
        self._line = lines.open("device", WIDEBAND)
        self._pacer = Pacer(self._line, lambda block: self._to_play.append(pcm.to_bytes(block)), self._end)
        self._stream.start()

    def _exchange(self, heard: Any, to_play: Any, *_: object) -> None:
        """Swap a block with the sound card. This runs on PortAudio's thread."""
        to_play[:] = self._to_play.popleft() if self._to_play else bytes(len(to_play))
        self._loop.call_soon_threadsafe(self._pacer.feed, bytes(heard))

    def _end(self, reason: str) -> None:
        self._loop.call_later(PLAY_OUT_SECONDS, self._line.hang_up, reason)

    def stop_answering(self, on_refusal: Callable[[], None]) -> None:
        """It has only the one call."""

    async def close(self) -> None:
        self._stream.close()
        self._pacer.stop()
