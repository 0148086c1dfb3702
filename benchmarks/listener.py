"""How well synthesized speech is understood, by stock PocketSphinx with its general language model."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from servers.acoustics import pcm
from servers.acoustics.pcm import WIDEBAND, Samples


def word_error_rate(said: Sequence[list[str]], sounds: Sequence[Samples]) -> float:
    # Imported late, so that it is not counted in the memory of a process that only speaks.
    from pocketsphinx import Decoder

    decoder, wrong = Decoder(loglevel="FATAL"), 0
    for words, sound in zip(said, sounds, strict=True):
        padded = np.pad(sound, WIDEBAND // 5)
        padded += np.random.default_rng(0).normal(0, 1e-4, len(padded))
        decoder.start_utt()
        decoder.process_raw(pcm.to_bytes(padded), full_utt=True)
        decoder.end_utt()
        wrong += Levenshtein.distance(words, decoder.hyp().hypstr.replace(".", "").split() if decoder.hyp() else [])
    return wrong / sum(map(len, said))
