"""Loads the stock acoustic model of each band, which is installed as a package."""

import hashlib
import struct
from functools import cache
from pathlib import Path

from hub.errors import HubbubError
from servers.acoustics.model import AcousticModel
from servers.acoustics.pcm import WIDEBAND
from servers.acoustics.spectra import NARROW, WIDE, Band
from servers.english.lexicon.dictionary import package_file
from servers.english.recognition import ACOUSTIC_MODELS

BANDS = {band.name: band for band in (WIDE, NARROW)}


def band_for(rate: int) -> Band:
    return WIDE if rate == WIDEBAND else NARROW


def model_folder(band: Band) -> Path:
    return package_file(*ACOUSTIC_MODELS[band.name])


def load_model(band: Band) -> AcousticModel:
    folder = model_folder(band)
    try:
        return AcousticModel(folder)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}"
    except (ValueError, IndexError, struct.error):
        cause = f"the files in {folder} are damaged, or do not belong together"
    raise HubbubError(f"the {band.name} acoustic model cannot be read: {cause}; install its package again")


@cache
def fingerprint(band: Band) -> str:
    """Identify a band's model, since a transform fits only the model that it was estimated on."""
    return hashlib.sha256((model_folder(band) / "means").read_bytes()).hexdigest()[:16]
