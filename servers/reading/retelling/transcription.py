"""Writes down a story that a child tells in their own words."""

import tempfile
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder

from servers.acoustics.features import AcousticSetup, FeatureExtractor
from servers.acoustics.files import write_gaussians
from servers.acoustics.pcm import WIDEBAND, Samples
from servers.acoustics.spectra import FRAMES_PER_SECOND, WIDE, power_spectra
from servers.acoustics.stock import model_folder
from servers.acoustics.voice_activity import SpeechGate
from servers.reading.retelling.language import DICTIONARY_FILE, MODEL_FILE, model_for
from servers.reading.voice_profile import VoiceProfile

# PocketSphinx holds the GIL, so it is given little at a time and makes one pass.
FRAMES_AT_A_TIME = FRAMES_PER_SECOND // 4
SETTINGS = {"fwdflat": False, "pl_window": 0, "lw": 8.0, "bestpathlw": 11.0, "maxhmmpf": 6000, "maxwpf": 15}


def transcribe(samples: Samples, story: list[list[str]], voice: VoiceProfile) -> str:
    """Write down wideband speech, expecting the words of the story's printed sentences. Silence gives ""."""
    stretches = [stretch for _, stretch in SpeechGate(WIDEBAND).feed(samples)]
    if not stretches:
        return ""
    setup = AcousticSetup(voice.model(WIDE), WIDE, WIDEBAND)
    spectra = power_spectra(np.concatenate(stretches), WIDEBAND)
    cepstra = FeatureExtractor(setup, spectra, voice.choose_warp(setup, spectra)).measured.astype(np.float32)
    decoder = _decoder(setup, model_for(story))
    decoder.start_utt()
    for start in range(0, len(cepstra), FRAMES_AT_A_TIME):
        decoder.process_cep(cepstra[start : start + FRAMES_AT_A_TIME].tobytes())
    decoder.end_utt()
    hypothesis = decoder.hyp()
    return str(hypothesis.hypstr) if hypothesis else ""


def _decoder(setup: AcousticSetup, language: Path) -> Decoder:
    stock = model_folder(WIDE)
    # Not in the cache, where a deleted reader's voice would stay.
    with tempfile.TemporaryDirectory(prefix="hubbub-") as scratch:
        folder = Path(scratch)
        write_gaussians(folder / "means", setup.model.means)
        write_gaussians(folder / "variances", setup.model.variances)
        (folder / "feat.params").write_text("-feat 1s_c_d_dd\n-svspec 0-12/13-25/26-38\n-cmn none\n")
        files = {"hmm": folder, "mdef": stock / "mdef", "sendump": stock / "sendump", "fdict": stock / "noisedict"}
        files["tmat"] = stock / "transition_matrices"
        files |= {"lm": language / MODEL_FILE, "dict": language / DICTIONARY_FILE}
        return Decoder(**{name: str(path) for name, path in files.items()}, **SETTINGS, loglevel="FATAL")
