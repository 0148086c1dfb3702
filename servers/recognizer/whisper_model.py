"""A Whisper model in a local folder, run by CTranslate2 in one pass of bounded length, on one core."""

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hub.errors import HubbubError
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.english.recognition import LANGUAGE
from servers.messages.hypotheses import Word
from servers.models.catalogue import CATALOGUE
from servers.recognizer.whisper_conversion import PUBLISHED_FILES, WEIGHTS, converted
from servers.recognizer.whisper_features import FRAMES_PER_SECOND, log_mel

WINDOW_SECONDS = 30
# A window is cut short to save time. With less than this, or no silence to end on, Whisper repeats itself.
SHORTEST_WINDOW_SECONDS, CLOSING_SECONDS = 12, 3
NO_SPEECH_PROBABILITY = 0.6
# A token's, on average. Below this it is guessing, as at distant voices. It needs more if it doubts that anyone spoke.
LEAST_LOG_PROBABILITY, LEAST_AGAINST_NO_SPEECH = -2.2, -1.0
# More than anyone says, even in digits. Only a repetition loop gets this far.
TOKENS_AT_LEAST, TOKENS_PER_SECOND = 16, 10
# What the decoder has room for, of the prompt and of the text each.
MOST_TOKENS = 218
_STEPS_PER_SECOND = 50
_PEAK = 0.5
_FILES = ("model.bin", "config.json", "tokenizer.json")


class WhisperModel:
    """`model` is a folder, or a name in the catalogue."""

    def __init__(self, model: str) -> None:
        self._model, self._tokenizer = _load(converted(model) if model in CATALOGUE else Path(model))
        task = [f"<|{LANGUAGE}|>", "<|transcribe|>"] if self._model.is_multilingual else []
        self._start = [
            self._tokenizer.token_to_id(name) for name in ("<|startoftranscript|>", *task, "<|notimestamps|>")
        ]
        self._before_prompt = self._tokenizer.token_to_id("<|startofprev|>")
        self._end = self._tokenizer.token_to_id("<|endoftext|>")

    def transcribe(self, samples: Samples, prompt: str = "", most: int = 1) -> list[list[Word]]:
        """Give up to `most` written sentences for one window of 16 kHz sound, as if it followed the text `prompt`."""
        start = [self._before_prompt, *self._tokens(prompt)[-MOST_TOKENS:], *self._start] if prompt else self._start
        encoded = self._encode(samples)
        seconds = len(samples) / WIDEBAND
        return [
            self._align(encoded, start, tokens, seconds) for tokens in self._generate(encoded, start, seconds, most)
        ]

    def self_test(self) -> None:
        """Run every step once, whether or not it finds words."""
        encoded = self._encode(np.zeros(WIDEBAND, np.float32))
        self._generate(encoded, self._start, 0, 1)
        self._align(encoded, self._start, self._tokens("yes"), 1)

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(f" {text}", add_special_tokens=False).ids)

    def _encode(self, samples: Samples) -> Any:
        from ctranslate2 import StorageView

        wanted = math.ceil(len(samples) / WIDEBAND) + CLOSING_SECONDS
        seconds = min(max(wanted, SHORTEST_WINDOW_SECONDS), WINDOW_SECONDS)
        levelled = samples * np.float32(_PEAK / max(np.abs(samples).max(initial=0), 1e-3))
        return self._model.encode(StorageView.from_array(log_mel(levelled, seconds, self._model.n_mels)[None]))

    def _generate(self, encoded: Any, start: list[int], seconds: float, sentences: int) -> list[list[int]]:
        most = min(TOKENS_AT_LEAST + round(TOKENS_PER_SECOND * seconds), MOST_TOKENS)
        (result,) = self._model.generate(
            encoded,
            [start],
            beam_size=sentences,
            num_hypotheses=sentences,
            # The limit counts the prompt, and no more than half of it is ever generated.
            max_length=most + max(most, len(start)),
            return_scores=True,
            return_no_speech_prob=True,
        )
        least = LEAST_AGAINST_NO_SPEECH if result.no_speech_prob > NO_SPEECH_PROBABILITY else LEAST_LOG_PROBABILITY
        found = []
        for generated, score in zip(result.sequences_ids, result.scores, strict=True):
            tokens = [token for token in generated if token < self._end]
            if tokens and score >= least:
                found.append(without_loop(tokens) if len(generated) >= most - 1 else tokens)
        return found

    def _align(self, encoded: Any, start: list[int], tokens: list[int], seconds: float) -> list[Word]:
        # With the prompt, so that the probabilities are those that the words were chosen by.
        (aligned,) = self._model.align(encoded, start[:-1], [tokens], max(round(seconds * FRAMES_PER_SECOND), 2))
        begins = {token: step / _STEPS_PER_SECOND for token, step in reversed(aligned.alignments)}
        words = []
        for first, after in self._word_spans(tokens):
            begin = begins.get(first, 0.0)
            posterior = float(np.prod(aligned.text_token_probs[first:after]))
            text = self._tokenizer.decode(tokens[first:after])
            words.append(Word(word=text, start=begin, end=begins.get(after, begin), posterior=posterior))
        return words

    def _word_spans(self, tokens: Sequence[int]) -> list[tuple[int, int]]:
        """Part tokens into words. Punctuation begins one, so that doubt about it is not taken for doubt of a word."""
        pieces = [self._tokenizer.decode([token]) for token in tokens]
        firsts = [at for at, piece in enumerate(pieces) if not at or piece[:1] in " .,?!:;-"]
        return list(zip(firsts, [*firsts[1:], len(tokens)], strict=True))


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


def _load(folder: Path) -> tuple[Any, Any]:
    """Give the model and its tokenizer."""
    if not os.path.isdir(folder):
        raise HubbubError(f"the Whisper model {folder} is not a folder, nor one that `hubbub models` lists")
    is_published = os.path.isfile(folder / WEIGHTS) and not os.path.isfile(folder / "model.bin")
    needed, kind = (PUBLISHED_FILES, "Hugging Face") if is_published else (_FILES, "CTranslate2")
    if missing := [name for name in needed if not os.path.isfile(folder / name)]:
        raise HubbubError(f"{folder} is not a {kind} Whisper model: it has no {' or '.join(missing)}")
    from ctranslate2.models import Whisper
    from tokenizers import Tokenizer

    try:
        usable = converted(folder) if is_published else folder
        tokenizer = Tokenizer.from_file(str(usable / "tokenizer.json"))
        _check_tables(usable, tokenizer.get_vocab_size())
        return Whisper(str(usable), compute_type="int8", intra_threads=1), tokenizer
    except HubbubError:
        raise
    except KeyError as error:
        raise HubbubError(f"{folder} is not a {kind} Whisper model: its files do not give {error}") from None
    except Exception as error:  # The tokenizer raises a bare Exception.
        raise HubbubError(f"{folder} is not a {kind} Whisper model: {error}") from None
