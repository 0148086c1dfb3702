"""A Piper voice, run on onnxruntime."""

import json
from pathlib import Path

import numpy as np
import onnxruntime

from hub.errors import HubbubError
from servers.common.pcm import Samples
from servers.synthesizer.inventory import voice_file


class PiperVoice:
    """`path` is an .onnx file with its .onnx.json beside it, or None for the default voice."""

    def __init__(self, path: Path | None) -> None:
        file = voice_file(path)
        try:
            settings = json.loads(Path(f"{file}.json").read_bytes())
            self.rate = int(settings["audio"]["sample_rate"])
            self._ids: dict[str, list[int]] = settings["phoneme_id_map"]
            scales = [settings["inference"][name] for name in ("noise_scale", "length_scale", "noise_w")]
        except OSError as error:
            raise HubbubError(f"cannot read the voice {error.filename}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            raise HubbubError(f"{file}.json is not the settings file of a Piper voice") from None
        self._fixed_inputs = {"scales": np.array(scales, np.float32)}
        if settings.get("num_speakers", 1) > 1:
            self._fixed_inputs["sid"] = np.array([0], np.int64)
        self._session = _open_session(file)

    def render(self, phonemes: str) -> Samples:
        ids = [*self._ids["^"], *self._ids["_"]]
        for symbol in phonemes:
            if symbol in self._ids:
                ids += self._ids[symbol] + self._ids["_"]
        ids += self._ids["$"]
        inputs = {"input": np.array([ids], np.int64), "input_lengths": np.array([len(ids)], np.int64)}
        return np.asarray(self._session.run(None, inputs | self._fixed_inputs)[0], np.float32).reshape(-1)


def _open_session(file: Path) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    # The arena keeps the longest sentence's memory for good, and spinning threads take the decoders' CPU.
    options.enable_cpu_mem_arena = False
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.intra_op_num_threads = 2
    options.log_severity_level = 4
    onnxruntime.set_seed(0)
    try:
        return onnxruntime.InferenceSession(str(file), options, providers=["CPUExecutionProvider"])
    except Exception:  # onnxruntime's errors share no other base.
        raise HubbubError(f"{file} is damaged, or is not a Piper voice") from None
