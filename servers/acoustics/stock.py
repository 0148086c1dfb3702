"""The two acoustic models that are installed as packages."""

import hashlib
import struct
from functools import cache
from pathlib import Path

from hub.errors import HubbubError
from servers.acoustics.model import AcousticModel
from servers.acoustics.pcm import WIDEBAND
from servers.acoustics.spectra import NARROW, WIDE, Band
from servers.english.lexicon.dictionary import package_file

BANDS = {band.name: band for band in (WIDE, NARROW)}


def band_for(rate: int) -> Band:
    return WIDE if rate == WIDEBAND else NARROW


def model_folder(band: Band) -> Path:
    if band == WIDE:
        return package_file("pocketsphinx", "model", "en-us", "en-us")
    return package_file("soundswallower", "model", "en-us")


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
    """A transform fits only the model that it was estimated on."""
    return hashlib.sha256((model_folder(band) / "means").read_bytes()).hexdigest()[:16]
