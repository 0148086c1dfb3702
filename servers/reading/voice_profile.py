"""What has been learnt of one reader's voice: a warp, a transform, and how well their words usually score."""

import copy
import io
import zipfile
import zlib
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import mllr, transforms
from servers.acoustics.features import AcousticSetup
from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import AcousticModel
from servers.acoustics.spectra import Band
from servers.acoustics.stock import BANDS, load_model
from servers.acoustics.transforms import Transform

VERSION = 1
WARPS = (0.93, 1.0, 1.07, 1.14, 1.21, 1.28, 1.35)
CHILDREN = "children"
# A child's voice changes, so no more than five minutes of it count.
MOST_FRAMES = 30_000
LEAST_FRAMES = 200


@cache
def childrens_transform(band: Band) -> Floats:
    return transforms.load(CHILDREN)[band].rows


@cache
def childrens_model(band: Band) -> AcousticModel:
    model = load_model(band)
    mllr.move_means(model, childrens_transform(band))
    return model


@dataclass
class _OnBand:
    """What is known on one band. `fits` sums each warp's likelihood over `frames`, and `norm` the words' scores."""

    fits: Floats = field(default_factory=lambda: np.zeros(len(WARPS), np.float32))
    frames: Floats = field(default_factory=lambda: np.zeros(1, np.float32))
    norm: Floats = field(default_factory=lambda: np.zeros(2, np.float32))
    moments: Floats = field(default_factory=lambda: np.zeros(0, np.float32))


class VoiceProfile:
    def __init__(self) -> None:
        self._bands = {band: _OnBand() for band in BANDS.values()}

    def copy(self) -> "VoiceProfile":
        return copy.deepcopy(self)

    def become(self, other: "VoiceProfile") -> None:
        self._bands = other._bands

    def choose_warp(self, setup: AcousticSetup, spectra: Floats) -> float:
        """Choose the likeliest warp over all that has been heard of the reader, which now includes `spectra`."""
        own = self._bands[setup.band]
        frames = min(len(spectra), MOST_FRAMES // 10)
        own.fits += frames * np.array([setup.fit(spectra, warp, MOST_FRAMES) for warp in WARPS], np.float32)
        own.frames += frames
        if own.frames[0] > MOST_FRAMES:
            own.fits = own.fits * MOST_FRAMES / own.frames
            own.frames = own.frames * MOST_FRAMES / own.frames
        return WARPS[own.fits.argmax()]

    def model(self, band: Band) -> AcousticModel:
        model = copy.copy(childrens_model(band))
        rows = self._rows(band)
        if rows is not None:
            mllr.move_means(model, rows)
        return model

    def learn(self, band: Band, model: AcousticModel, features: Floats, senones: Indices) -> None:
        """Adapt to frames of words that seemed rightly read, so that mistakes do not become the norm."""
        own, statistics = self._bands[band], mllr.Statistics(model)
        statistics.add(features, senones)
        moments = statistics.moments + (own.moments if own.moments.size else 0)
        own.moments = (moments * min(1, MOST_FRAMES / max(moments[:, 0, :, 0].sum(), 1))).astype(np.float32)

    def norm(self, band: Band, scores: list[float]) -> tuple[float, float]:
        """Add these word scores to the reader's, and give the sum and the count of them all."""
        own = self._bands[band]
        own.norm += np.array([sum(scores), len(scores)], np.float32)
        own.norm *= min(1, MOST_FRAMES / 50 / max(own.norm[1], 1))
        return float(own.norm[0]), float(own.norm[1])

    def transform(self, band: Band) -> Transform | None:
        """Give the transform that fits the stock model to this reader. None if they have not been heard."""
        own, shared = self._bands[band], childrens_transform(band)
        if not own.frames[0]:
            return None
        rows = self._rows(band)
        if rows is not None:
            shared = rows[..., :-1] @ shared
            shared[..., -1] += rows[..., -1]
        return Transform([WARPS[own.fits.argmax()]], shared)

    def _rows(self, band: Band) -> Floats | None:
        moments = self._bands[band].moments
        if not moments.size or moments[:, 0, :, 0].sum() < LEAST_FRAMES:
            return None
        statistics = mllr.Statistics(childrens_model(band))
        statistics.moments[:] = moments
        return mllr.estimate(childrens_model(band), statistics)

    def to_bytes(self) -> bytes:
        arrays = {
            f"{band.name} {name}": value for band, own in self._bands.items() for name, value in vars(own).items()
        }
        buffer = io.BytesIO()
        np.savez_compressed(buffer, allow_pickle=False, version=np.array(VERSION), **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, stored: bytes | None) -> "VoiceProfile":
        """Load a stored profile. With nothing stored, it is a new reader's."""
        voice = cls()
        if stored is None:
            return voice
        try:
            arrays = np.load(io.BytesIO(stored), allow_pickle=False)
            if arrays["version"] != VERSION:
                raise HubbubError(
                    f"the reader's voice is of version {arrays['version']}, and this Hubbub reads {VERSION}"
                )
            for band, own in voice._bands.items():
                vars(own).update({name: arrays[f"{band.name} {name}"] for name in vars(own)})
        except (ValueError, KeyError, EOFError, OSError, zipfile.BadZipFile, zlib.error):
            raise HubbubError("the reader's stored voice is damaged") from None
        return voice
