"""Runs a Piper voice's model on onnxruntime."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnxruntime

from hub.errors import HubbubError
from servers.acoustics.pcm import Samples
from servers.folders import nameless_file
from servers.synthesizer.piper_graph import halves_of
from servers.synthesizer.piper_settings import FIRST, LAST, PAD, read_settings

# The first stretch of a phrase is short, since a caller is waiting for it. The last is never shorter than that.
FIRST_SECONDS, LATER_SECONDS = 0.65, 1.3
# The frames on each side of a stretch that shape its sound. With these, stretches join as if they were one.
_CONTEXT = 7


@dataclass(frozen=True)
class Encoded:
    """A phrase as `frames`, each of which `vocode` turns into `hop` samples. `starts` are its times, in seconds."""

    frames: Samples
    starts: list[float]
    rate: int
    hop: int
    vocode: Callable[[Samples], Samples]
    phones: Sequence[tuple[str, float]] = ()

    @property
    def seconds(self) -> float:
        return int(self.frames.shape[-1]) * self.hop / self.rate

    def stretches(self) -> Iterator[tuple[Samples, bool]]:
        """Make the sound a stretch at a time, and tell of each whether it is the last."""
        count = self.frames.shape[-1]
        first, later = (round(seconds * self.rate / self.hop) for seconds in (FIRST_SECONDS, LATER_SECONDS))
        for start, end in pairwise([0, *range(first, count - first, later), count]):
            context = min(start, _CONTEXT)
            samples = self.vocode(self.frames[..., start - context : end + _CONTEXT])
            yield samples[context * self.hop :][: (end - start) * self.hop], end == count

    def samples(self) -> Samples:
        return np.concatenate([samples for samples, _ in self.stretches()])


class PiperModel:
    """The model in an .onnx file, with its .onnx.json beside it. Many threads may render at once."""

    def __init__(self, file: Path) -> None:
        if file.suffix != ".onnx" and not Path(f"{file}.json").exists():
            raise HubbubError(f"{file} is damaged, or is neither a built voice nor a Piper voice")
        self.settings = read_settings(Path(f"{file}.json"))
        self._symbol = re.compile("|".join([*map(re.escape, sorted(self.settings.diphthongs, key=len)[::-1]), "."]))
        self._fixed_inputs = {"scales": np.array(self.settings.scales, np.float32)}
        if self.settings.speaker is not None:
            self._fixed_inputs["sid"] = np.array([self.settings.speaker], np.int64)
        self._encoder, self._vocoder, self._hop = _load(file)
        self._frames_name = self._vocoder.get_inputs()[0].name

    def encode(self, phonemes: str, slowness: float = 1.0) -> Encoded:
        """Its `starts` are those of the symbols: evenly spread, if the model does not tell."""
        known, rate = self.settings.ids, self.settings.rate
        ids = [*known[FIRST], *known[PAD]]
        firsts = []
        for symbol in self._symbol.findall(phonemes):
            firsts += [len(ids)] * len(symbol)
            if symbol in known:
                ids += known[symbol] + known[PAD]
        ids += known[LAST]
        inputs = {"input": np.array([ids], np.int64), "input_lengths": np.array([len(ids)], np.int64)}
        scales = self._fixed_inputs["scales"] * np.array([1, slowness, 1], np.float32)
        frames, *durations = self._encoder.run(None, inputs | self._fixed_inputs | {"scales": scales})
        ends = np.cumsum(durations[0] if durations and durations[0].size == len(ids) else np.ones(len(ids)))
        seconds = frames.shape[-1] * self._hop / rate
        starts = [float(ends[first - 1] / ends[-1]) * seconds for first in firsts]
        return Encoded(frames, starts, rate, self._hop, self._vocode)

    def _vocode(self, frames: Samples) -> Samples:
        (sound,) = self._vocoder.run(None, {self._frames_name: np.ascontiguousarray(frames[:, :, None])})
        return np.asarray(sound, np.float32).reshape(-1)


def _load(file: Path) -> tuple[onnxruntime.InferenceSession, onnxruntime.InferenceSession, int]:
    onnxruntime.set_seed(0)
    try:
        encoder, vocoder, hop = halves_of(file)
        return _open_session(encoder), _open_session(vocoder), hop
    except OSError as error:
        raise HubbubError(f"cannot load the voice {file}: {error.strerror}") from None
    except Exception:  # The errors of protobuf and onnxruntime share no other base.
        raise HubbubError(f"{file} is damaged, or is not a Piper voice") from None


def _open_session(model: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    # The weights stay out of the arena, and no buffer is held longer than it is used.
    options.add_session_config_entry("session.use_device_allocator_for_initializers", "1")
    options.enable_mem_reuse = options.enable_mem_pattern = False
    # A second thread would save little time on so short a stretch, and take it from the decoders.
    options.intra_op_num_threads = 1
    options.log_severity_level = 4
    # A session that is given the model's bytes keeps them. A file with no name is gone however the process ends.
    with nameless_file() as (copy, path):
        copy.write(model)
        copy.seek(0)
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
