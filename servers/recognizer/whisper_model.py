"""A Whisper model in a local folder, run by `faster-whisper` in one pass of bounded length.

Its own `transcribe` decodes again after the last word, and retries: that takes longer, and invents text.
"""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from hub.errors import HubbubError
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.english.recognition import LANGUAGE
from servers.messages.hypotheses import Word
from servers.recognizer.whisper_conversion import PUBLISHED_FILES, WEIGHTS, converted

WINDOW_SECONDS = 30
NO_SPEECH_PROBABILITY = 0.6
# A token's, on average. Below this it is guessing, as it does at distant voices.
LEAST_LOG_PROBABILITY = -1.2
# More than anyone says, even in digits. Only a repetition loop gets this far.
TOKENS_AT_LEAST, TOKENS_PER_SECOND = 16, 10
# What the decoder has room for beside the longest prompt.
MOST_TOKENS = 218
_WINDOW_FRAMES = WINDOW_SECONDS * 100
# Without tokenizer.json, the library would download one.
_FILES = ("model.bin", "config.json", "tokenizer.json")


class WhisperModel:
    def __init__(self, folder: Path) -> None:
        self._model = _load(folder)
        from faster_whisper.tokenizer import Tokenizer

        is_multilingual = self._model.model.is_multilingual
        self._tokenizer = Tokenizer(self._model.hf_tokenizer, is_multilingual, "transcribe", LANGUAGE)
        self.prime("")

    def prime(self, text: str) -> None:
        """Have every window decoded as if it followed `text`."""
        tokens = self._tokenizer.encode(f" {text}") if text else []
        self._prompt: list[int] = self._model.get_prompt(self._tokenizer, tokens, without_timestamps=True)

    def transcribe(self, samples: Samples) -> list[Word]:
        """Give the written words in at most one window of 16 kHz sound."""
        encoded, frames = self._encode(samples)
        tokens = self._generate(encoded, len(samples) / WIDEBAND)
        return self._align(encoded, tokens, frames) if tokens else []

    def self_test(self) -> None:
        """Run every step once, whether or not it finds words."""
        encoded, frames = self._encode(np.zeros(WIDEBAND, np.float32))
        self._align(encoded, self._generate(encoded, 1) or self._tokenizer.encode(" yes"), frames)

    def _encode(self, samples: Samples) -> tuple[Any, int]:
        features = self._model.feature_extractor(samples)[:, :_WINDOW_FRAMES]
        frames = features.shape[1]
        return self._model.encode(np.pad(features, ((0, 0), (0, _WINDOW_FRAMES - frames)))), frames

    def _generate(self, encoded: Any, seconds: float) -> list[int]:
        most = min(TOKENS_AT_LEAST + round(TOKENS_PER_SECOND * seconds), MOST_TOKENS)
        (result,) = self._model.model.generate(
            encoded,
            [self._prompt],
            beam_size=1,
            # The limit counts the prompt, and no more than half of it is ever generated.
            max_length=most + max(most, len(self._prompt)),
            suppress_tokens=[-1, *self._tokenizer.non_speech_tokens],
            return_scores=True,
            return_no_speech_prob=True,
        )
        if result.no_speech_prob > NO_SPEECH_PROBABILITY or result.scores[0] < LEAST_LOG_PROBABILITY:
            return []
        generated = result.sequences_ids[0]
        tokens = [token for token in generated if token < self._tokenizer.eot]
        return without_loop(tokens) if len(generated) >= most - 1 else tokens

    def _align(self, encoded: Any, tokens: list[int], frames: int) -> list[Word]:
        # With the prompt, so that the probabilities are those that the words were chosen by.
        (aligned,) = self._model.model.align(encoded, self._prompt[:-1], [tokens], frames)
        begins = {token: step / self._model.tokens_per_second for token, step in reversed(aligned.alignments)}
        words, first = [], 0
        for text, pieces in zip(*self._tokenizer.split_to_word_tokens(tokens), strict=True):
            after = first + len(pieces)
            start = begins.get(first, 0.0)
            posterior = float(np.prod(aligned.text_token_probs[first:after]))
            words.append(Word(word=text, start=start, end=begins.get(after, start), posterior=posterior))
            first = after
        return words


def without_loop(tokens: list[int]) -> list[int]:
    """Cut an ending that repeats itself down to one round."""
    shortest = len(tokens)
    for period in range(1, len(tokens) // 2 + 1):
        end = len(tokens)
        while end > period and tokens[end - 1] == tokens[end - 1 - period]:
            end -= 1
        if len(tokens) - end >= period:
            shortest = min(shortest, end)
    return tokens[:shortest]


def _check_tables(folder: Path, tokens: int) -> None:
    """Check the tables that CTranslate2 takes on trust, since a missing one can crash the process."""
    settings = json.loads((folder / "config.json").read_bytes())
    for name in ("suppress_ids", "suppress_ids_begin", "alignment_heads"):
        if not isinstance(settings.get(name), list):
            raise KeyError(name)
    if _vocabulary_size(folder) < tokens:
        raise ValueError("its vocabulary is smaller than its tokenizer's")


def _vocabulary_size(folder: Path) -> int:
    if (listed := folder / "vocabulary.json").is_file():
        return len(json.loads(listed.read_bytes()))
    return len((folder / "vocabulary.txt").read_bytes().splitlines())


def _load(folder: Path) -> Any:
    if not os.path.isdir(folder):
        raise HubbubError(f"the Whisper model {folder} is not a folder; name one on this machine, as none is fetched")
    is_published = os.path.isfile(folder / WEIGHTS) and not os.path.isfile(folder / "model.bin")
    needed, kind = (PUBLISHED_FILES, "Hugging Face") if is_published else (_FILES, "CTranslate2")
    if missing := [name for name in needed if not os.path.isfile(folder / name)]:
        raise HubbubError(f"{folder} is not a {kind} Whisper model: it has no {' or '.join(missing)}")
    try:
        import faster_whisper
    except ImportError as error:
        raise HubbubError(f"Whisper needs an extra: pip install '.[whisper]' in Hubbub's folder ({error})") from None
    # Half the cores at most, since live audio must not wait for it.
    threads = min(max((os.cpu_count() or 1) // 2, 1), 4)
    try:
        usable = converted(folder) if is_published else folder
        model = faster_whisper.WhisperModel(
            str(usable), device="cpu", compute_type="int8", cpu_threads=threads, local_files_only=True
        )
        _check_tables(usable, model.hf_tokenizer.get_vocab_size())
        return model
    except HubbubError:
        raise
    except KeyError as error:
        raise HubbubError(f"{folder} is not a {kind} Whisper model: its files do not give {error}") from None
    except Exception as error:  # The tokenizer raises a bare Exception.
        raise HubbubError(f"{folder} is not a {kind} Whisper model: {error}") from None
