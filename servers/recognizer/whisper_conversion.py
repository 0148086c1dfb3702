"""Turns a Whisper model as OpenAI publishes it on Hugging Face into CTranslate2's format.

CTranslate2's own converter needs PyTorch, which is several times the size of everything else here.
"""

import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from servers.models.store import converted_folder

WEIGHTS = "model.safetensors"
PUBLISHED_FILES = (WEIGHTS, "config.json", "generation_config.json", "tokenizer.json")
_FORM = "ct2-int8-1"
_TIMESTAMP_STEP = 0.02


def converted(model: str | Path) -> Path:
    """Give the folder of a converted model, from a name in the catalogue or a folder. It is made the first time."""
    return converted_folder(model, _FORM, _convert)


def _convert(folder: Path, out: Path) -> None:
    from ctranslate2.specs import WhisperSpec
    from safetensors.numpy import load_file

    sizes, generation = (json.loads((folder / name).read_bytes()) for name in ("config.json", "generation_config.json"))
    spec = WhisperSpec(
        *(sizes[f"{half}_{size}"] for half in ("encoder", "decoder") for size in ("layers", "attention_heads"))
    )
    _Weights(load_file(folder / WEIGHTS)).fill(spec)
    spec.register_vocabulary(_vocabulary(folder / "tokenizer.json", sizes["vocab_size"]))
    spec.config.suppress_ids = generation["suppress_tokens"]
    spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
    spec.config.alignment_heads = generation["alignment_heads"]
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    spec.validate()
    spec.optimize(quantization="int8")
    spec.save(str(out))
    shutil.copyfile(folder / "tokenizer.json", out / "tokenizer.json")


def _vocabulary(tokenizer: Path, size: int) -> list[str]:
    from tokenizers import Tokenizer

    ids = Tokenizer.from_file(str(tokenizer)).get_vocab()
    # Older tokenizers leave out the timestamps, which come last.
    timestamps = [f"<|{step * _TIMESTAMP_STEP:.2f}|>" for step in range(size - len(ids))]
    return sorted(ids, key=ids.__getitem__) + timestamps


class _Weights:
    def __init__(self, tensors: dict[str, NDArray[Any]]) -> None:
        self._tensors = {name.removeprefix("model."): tensor for name, tensor in tensors.items()}

    def fill(self, spec: Any) -> None:
        self._linear(spec.encoder.conv1, "encoder.conv1")
        self._linear(spec.encoder.conv2, "encoder.conv2")
        # The output layer shares the embeddings.
        spec.decoder.embeddings.weight = spec.decoder.projection.weight = self._tensors["decoder.embed_tokens.weight"]
        for name, half in (("encoder", spec.encoder), ("decoder", spec.decoder)):
            half.position_encodings.encodings = self._tensors[f"{name}.embed_positions.weight"]
            self._norm(half.layer_norm, f"{name}.layer_norm")
            for number, layer in enumerate(half.layer):
                self._layer(layer, f"{name}.layers.{number}", attends_to_encoder=name == "decoder")

    def _layer(self, layer: Any, name: str, attends_to_encoder: bool) -> None:
        self._attention(layer.self_attention, f"{name}.self_attn", [["q", "k", "v"], ["out"]])
        if attends_to_encoder:
            self._attention(layer.attention, f"{name}.encoder_attn", [["q"], ["k", "v"], ["out"]])
        self._norm(layer.ffn.layer_norm, f"{name}.final_layer_norm")
        self._linear(layer.ffn.linear_0, f"{name}.fc1")
        self._linear(layer.ffn.linear_1, f"{name}.fc2")

    def _attention(self, attention: Any, name: str, groups: list[list[str]]) -> None:
        """Projections of the same input are stacked into one matrix."""
        self._norm(attention.layer_norm, f"{name}_layer_norm")
        for linear, group in zip(attention.linear, groups, strict=True):
            self._linear(linear, *(f"{name}.{part}_proj" for part in group))

    def _linear(self, linear: Any, *names: str) -> None:
        weights = [self._tensors[f"{name}.weight"] for name in names]
        linear.weight = np.concatenate(weights)
        # The keys have no bias.
        zeros = np.zeros(len(weights[0]), weights[0].dtype)
        linear.bias = np.concatenate([self._tensors.get(f"{name}.bias", zeros) for name in names])

    def _norm(self, norm: Any, name: str) -> None:
        norm.gamma, norm.beta = self._tensors[f"{name}.weight"], self._tensors[f"{name}.bias"]
