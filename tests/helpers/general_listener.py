"""A listener that knows no domain."""

import numpy as np
from pocketsphinx import Decoder

from servers.acoustics import pcm


def heard_in(samples):
    """The words that stock PocketSphinx, with its general language model, hears in sound at 16 kHz."""
    sound, decoder = np.pad(samples, 4800), Decoder(loglevel="FATAL")
    decoder.start_utt()
    decoder.process_raw(pcm.to_bytes(sound + np.random.default_rng(0).normal(0, 1e-4, len(sound))), full_utt=True)
    decoder.end_utt()
    return decoder.hyp().hypstr.split()
