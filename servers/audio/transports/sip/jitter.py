"""Turns packets that come unevenly into one block for each tick."""

import numpy as np

from servers.acoustics.pcm import NARROWBAND, Samples
from servers.audio.transports.base import BLOCK_SECONDS
from servers.audio.transports.sip.rtp import Packet, distance

# On RTP's clock, which runs at 8000 Hz for all our formats.
BLOCK = round(BLOCK_SECONDS * NARROWBAND)

# A packet's lead is how long it waits here, on that clock. It has waited up to a block for the tick as well.
_TARGET_LEAD = 2 * BLOCK
_MAX_LATENESS = 5 * BLOCK
_CAPACITY = 100 * BLOCK
_MAX_REORDERING = 100
_TICKS_TO_JUDGE = 50
_TICKS_TO_WAIT_FOR_A_PAUSE = 250
_QUIET_PEAK = 0.02
_CONCEALED_BLOCKS = 3
_FADE = np.linspace(1, 0.4, BLOCK, dtype=np.float32)[:, None]


class JitterBuffer:
    """Smooths the arrival of a call's RTP, and conceals short losses.

    Samples lie by timestamp, so packets may have any length, and gaps and duplicates need no handling.
    The delay changes seldom, by whole blocks and in pauses if it can, since each change moves the caller's echo.
    """

    def __init__(self, rate: int = NARROWBAND) -> None:
        # A row for each timestamp, which has two samples of wideband sound.
        self._width = rate // NARROWBAND
        self._sound = np.zeros((_CAPACITY, self._width), np.float32)
        self._filled = np.zeros((_CAPACITY, 1), np.bool_)
        self._timestamp = 0  # Of the first sample in `_sound`.
        self._ssrc: int | None = None
        self._sequence = 0
        self._last_block = np.zeros((BLOCK, self._width), np.float32)
        self._blocks_missing = _CONCEALED_BLOCKS
        self._ticks = 0  # Since the leads were last judged.
        self._least_lead, self._most_lead = _CAPACITY, -_CAPACITY

    def is_newest(self, packet: Packet) -> bool:
        return packet.ssrc != self._ssrc or not -_MAX_REORDERING < distance(self._sequence, packet.sequence, 16) <= 0

    def put(self, packet: Packet, samples: Samples) -> None:
        samples = samples.reshape(-1, self._width)
        is_new_source, is_newest = packet.ssrc != self._ssrc, self.is_newest(packet)
        if is_newest:
            self._ssrc, self._sequence = packet.ssrc, packet.sequence
        lead = distance(self._timestamp, packet.timestamp, 32)
        fits = lead + len(samples) <= _CAPACITY
        if is_newest and (is_new_source or lead < 0 or not fits):
            lead = self._start_over(packet.timestamp, len(samples))
        elif lead < -_MAX_LATENESS or not fits:
            return
        self._least_lead, self._most_lead = min(self._least_lead, lead), max(self._most_lead, lead)
        in_time = samples[max(0, -lead) :]
        place = slice(max(0, lead), max(0, lead) + len(in_time))
        self._sound[place], self._filled[place] = in_time, True

    def take(self) -> Samples | None:
        """The next block. A short gap is filled with the fading sound before it, and a long one gives None."""
        correction = self._correction()
        if correction > 0:
            self._advance()
        if correction < 0 or not self._filled[:BLOCK].any():
            self._blocks_missing += 1
            block = self._last_block * _FADE
        else:
            self._blocks_missing = 0
            block = np.where(self._filled[:BLOCK], self._sound[:BLOCK], self._last_block * _FADE)
        if correction >= 0:
            self._advance()
        if self._blocks_missing > _CONCEALED_BLOCKS:
            self._last_block.fill(0)
            return None
        self._last_block = block.copy()
        return block.ravel()

    def _start_over(self, timestamp: int, length: int) -> int:
        """Queues a packet that is off the timeline behind what is waiting, and makes its timeline ours."""
        waiting = np.flatnonzero(self._filled)
        lead = max(_TARGET_LEAD, int(waiting[-1]) + 1 if len(waiting) else 0)
        if lead + length > _CAPACITY:
            self._sound[:], self._filled[:] = 0, False
            lead = _TARGET_LEAD
        self._timestamp = timestamp - lead
        self._forget_leads()
        return lead

    def _correction(self) -> int:
        """1 to skip a block now, -1 to wait for one, or 0. This follows the network and the drift of two clocks."""
        self._ticks += 1
        if self._ticks < _TICKS_TO_JUDGE or self._least_lead > self._most_lead:
            return 0
        too_early = self._least_lead >= _TARGET_LEAD + BLOCK
        too_late = self._least_lead < 0 or self._most_lead < _TARGET_LEAD
        if not too_early and not too_late:
            self._forget_leads()
            return 0
        in_pause = max(np.abs(self._last_block).max(), np.abs(self._sound[: 2 * BLOCK]).max()) < _QUIET_PEAK
        if not in_pause and self._ticks < _TICKS_TO_WAIT_FOR_A_PAUSE:
            return 0
        correction = 1 if too_early else -1
        self._least_lead -= correction * BLOCK
        self._most_lead -= correction * BLOCK
        return correction

    def _forget_leads(self) -> None:
        self._ticks = 0
        self._least_lead, self._most_lead = _CAPACITY, -_CAPACITY

    def _advance(self) -> None:
        self._timestamp += BLOCK
        for track in (self._sound, self._filled):
            track[:-BLOCK] = track[BLOCK:]
            track[-BLOCK:] = 0
