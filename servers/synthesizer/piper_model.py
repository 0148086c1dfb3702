"""Runs a Piper voice's model on onnxruntime."""

import contextlib
import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import onnxruntime

from hub.errors import HubbubError
from servers.acoustics.pcm import Samples
from servers.folders import nameless_file

# Enough for six seconds of speech, and resident only as far as it is used. Any more is given back after its phrase.
_ARENA_BYTES = 128 << 20
# In the model's order, with their bounds.
_SCALES = {"noise_scale": (0, 5), "length_scale": (0.1, 10), "noise_w": (0, 5)}


class PiperModel:
    """The model in an .onnx file, with its .onnx.json beside it. Many threads may render at once."""

    def __init__(self, file: Path) -> None:
        if file.suffix != ".onnx" and not Path(f"{file}.json").exists():
            raise HubbubError(f"{file} is damaged, or is neither a built voice nor a Piper voice")
        try:
            settings = json.loads(Path(f"{file}.json").read_bytes())
            self.rate = int(settings["audio"]["sample_rate"])
            self._ids: dict[str, list[int]] = settings["phoneme_id_map"]
            self.espeak_voice = str(settings.get("espeak", {}).get("voice", ""))
            scales = [_scale(file, name, settings["inference"][name]) for name in _SCALES]
            speakers = int(settings.get("num_speakers", 1))
        except OSError as error:
            raise HubbubError(f"cannot read the voice {error.filename}: {error.strerror}") from None
        except json.JSONDecodeError as error:
            raise HubbubError(f"{file}.json:{error.lineno}: not JSON: {error.msg}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise HubbubError(f"{file}.json is not the settings file of a Piper voice") from None
        self._fixed_inputs = {"scales": np.array(scales, np.float32)}
        if speakers > 1:
            self._fixed_inputs["sid"] = np.array([0], np.int64)
        self._session = _open_session(file)
        self._shrinking = onnxruntime.RunOptions()
        self._shrinking.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")

    def render(self, phonemes: str, slowness: float = 1.0) -> tuple[Samples, list[float]]:
        """Give the sound, and the second at which each symbol begins: evenly spread, if the model does not tell."""
        ids = [*self._ids["^"], *self._ids["_"]]
        firsts = []
        for symbol in phonemes:
            firsts.append(len(ids))
            if symbol in self._ids:
                ids += self._ids[symbol] + self._ids["_"]
        ids += self._ids["$"]
        inputs = {"input": np.array([ids], np.int64), "input_lengths": np.array([len(ids)], np.int64)}
        scales = self._fixed_inputs["scales"] * np.array([1, slowness, 1], np.float32)
        sound, *durations = self._session.run(None, inputs | self._fixed_inputs | {"scales": scales}, self._shrinking)
        samples = np.asarray(sound, np.float32).reshape(-1)
        ends = np.cumsum(durations[-1] if durations and durations[-1].size == len(ids) else np.ones(len(ids)))
        return samples, [float(ends[first - 1] / ends[-1]) * len(samples) / self.rate for first in firsts]


def _scale(file: Path, name: str, value: object) -> float:
    least, most = _SCALES[name]
    with contextlib.suppress(ValueError):
        if least <= (number := float(str(value))) <= most:
            return number
    raise HubbubError(f"{file}.json: {name} is a number from {least} to {most}, not {json.dumps(value)}")


def _with_durations(model: bytes) -> bytes:
    """Make the Ceil node, which has each symbol's length, an output. Protobuf merges a message that is appended."""
    if (node := model.find(b"\x22\x04Ceil")) < 0:
        return model
    # A node's output, field 2, and its name, field 3, come just before its type.
    if not (names := re.search(rb"\x12.([ -~]{1,100})(?:\x1a.[ -~]+)?\Z", model[max(0, node - 256) : node], re.S)):
        return model
    addition = names[1]
    for tag in (0x0A, 0x62, 0x3A):  # The name, of an output, of the graph.
        addition = bytes([tag, len(addition)]) + addition
    return model + addition


@cache
def _share_an_arena() -> None:
    """Give all threads one arena. Left to malloc, each thread that has rendered keeps a ragged 100 MB of its own."""
    kind, place = onnxruntime.OrtAllocatorType.ORT_ARENA_ALLOCATOR, onnxruntime.OrtMemType.DEFAULT
    sizes = {"initial_chunk_size_bytes": _ARENA_BYTES, "initial_growth_chunk_size_bytes": _ARENA_BYTES}
    onnxruntime.create_and_register_allocator(
        onnxruntime.OrtMemoryInfo("Cpu", kind, 0, place), onnxruntime.OrtArenaCfg(sizes)
    )


def _open_session(file: Path) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    _share_an_arena()
    options.add_session_config_entry("session.use_env_allocators", "1")
    # The weights stay out of the arena, and no buffer is held longer than it is used.
    options.add_session_config_entry("session.use_device_allocator_for_initializers", "1")
    options.enable_mem_reuse = options.enable_mem_pattern = False
    # Spinning threads take the decoders' CPU.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.intra_op_num_threads = 2
    options.log_severity_level = 4
    onnxruntime.set_seed(0)
    try:
        # A session that is given the model's bytes keeps them. A file with no name is gone however the process ends.
        with nameless_file() as (timed, path):
            timed.write(_with_durations(file.read_bytes()))
            timed.seek(0)
            return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except OSError as error:
        raise HubbubError(f"cannot load the voice {file}: {error.strerror}") from None
    except Exception:  # onnxruntime's errors share no other base.
        raise HubbubError(f"{file} is damaged, or is not a Piper voice") from None
