"""The contract of an audio front end, such as an echo canceller, a beamformer or an enhancer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from servers.acoustics.pcm import Samples


class FrontEnd(ABC):
    """Cleans a caller's sound before it is recognized. Each call, and each file, gets an instance of its own."""

    all_channels: ClassVar[bool] = False
    """True to get every microphone's channel, before the echo canceller. Otherwise it gets one, after the canceller."""

    latency = 0
    """The number of samples by which its output lags behind its input."""

    played: Samples
    """The 20 ms that are being played to the caller now, set before each `process`. For a file it is silence."""

    def __init__(self, rate: int) -> None:
        self.rate = rate

    @abstractmethod
    def process(self, block: Samples) -> Samples:
        """Clean the next 20 ms. A block has a row of samples for each channel, and a single row may be given flat."""
