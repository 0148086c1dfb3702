"""Runs a caller's sound through the front ends: those that the task file names, and the echo canceller."""

import contextvars
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hub.errors import HubbubError, SourceError
from hub.serving import explain
from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.echo.canceller import EchoCanceller
from servers.audio.files import read_audio, read_channels
from servers.audio.front_end import FrontEnd
from servers.audio.transports.base import BLOCK_SECONDS

Engines = Sequence[type[FrontEnd]]

log = logging.getLogger("hubbub.audio")


class FrontEndChain:
    """The front ends of one call or file.

    Those that take all the channels come first, so that one canceller serves a whole array. The others follow the
    canceller, which cannot learn an echo that an enhancer has distorted.
    """

    def __init__(self, rate: int, engines: Engines = ()) -> None:
        self.canceller = EchoCanceller(rate)
        before = [_start(engine, rate) for engine in engines if engine.all_channels]
        after = [_start(engine, rate) for engine in engines if not engine.all_channels]
        self._stages = [*before, self.canceller, *after]

    @property
    def latency(self) -> int:
        return sum(stage.latency for stage in self._stages)

    def process(self, heard: Samples, played: Samples) -> Samples:
        """Turn a block of any number of channels into one clean channel."""
        block = np.array(heard, np.float32, ndmin=2)
        if len(self._stages) == len(block) == 1:
            # The canceller alone needs none of the guards against another's engine.
            self.canceller.played = played
            return self.canceller.process(block)
        for stage in self._stages:
            if len(block) > 1 and not stage.all_channels:
                block = block.mean(axis=0, keepdims=True)
            stage.played = played.copy()
            block = _run(stage, block)
        return block.ravel()


def named_front_ends(domain: str) -> Engines:
    """Find the engines on a task file's `Front_End:` lines."""
    # Outside the snapshot, or every edit of the task would be reloaded by replacing the server that holds the calls.
    return contextvars.Context().run(_find_engines, domain)


def read_cleaned(path: Path, engines: Engines) -> tuple[Samples, int]:
    """Read a file through the front ends, as one channel that lines up with the original, and its rate."""
    if not engines:
        return read_audio(path)
    sound, rate = read_channels(path) if any(engine.all_channels for engine in engines) else read_audio(path)
    chain = FrontEndChain(rate, engines)
    silence = pcm.silence(BLOCK_SECONDS, rate)
    end = sound.shape[-1] + chain.latency
    padded = np.pad(np.atleast_2d(sound), [(0, 0), (0, chain.latency + -end % len(silence))])
    blocks = np.hsplit(padded, padded.shape[1] // len(silence))
    cleaned = np.concatenate([chain.process(block, silence) for block in blocks])
    return cleaned[chain.latency : end], rate


def _find_engines(domain: str) -> Engines:
    # Most tasks name none, and for them this process does not load the task reader.
    from servers.domain.files import Domain

    try:
        found = Domain(domain)
    except SourceError as error:
        # The launcher has read it, so this is a restart in the middle of an edit.
        log.warning("%s; calls are taken without the front ends that it names", error)
        return ()
    return found.engines("Front_End", FrontEnd)  # type: ignore[type-abstract]


def _start(engine: type[FrontEnd], rate: int) -> FrontEnd:
    try:
        stage = engine(rate)
    except Exception as error:
        raise HubbubError(f"the front end {engine.__name__} cannot start: {explain(error)}") from error
    if not isinstance(stage.latency, int) or stage.latency < 0:
        raise HubbubError(f"the front end {engine.__name__} has the latency {stage.latency!r}, not a count of samples")
    return stage


def _run(stage: FrontEnd, block: Samples) -> Samples:
    name, size = type(stage).__name__, block.shape[1]
    try:
        result = stage.process(block)
    except Exception as error:
        raise HubbubError(f"the front end {name} failed: {explain(error)}") from error
    if not isinstance(result, np.ndarray) or result.dtype.kind != "f":
        found = getattr(result, "dtype", type(result).__name__)
        raise HubbubError(f"the front end {name} returned {found}, not a NumPy array of floats")
    # A copy, since an engine may use its array again.
    cleaned = np.array(result, np.float32, ndmin=2)
    if cleaned.shape[1:] != (size,) or not 1 <= len(cleaned) <= len(block):
        raise HubbubError(f"the front end {name} returned the shape {result.shape} for a block of {block.shape}")
    if not np.isfinite(cleaned).all():
        raise HubbubError(f"the front end {name} returned samples that are NaN or infinite")
    return cleaned
