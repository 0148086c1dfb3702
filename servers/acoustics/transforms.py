"""The stored form of a voice transform: for each band, its warps and an MLLR transform."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hub.errors import HubbubError
from servers.acoustics.files import Floats
from servers.acoustics.model import CEPSTRA, STREAMS
from servers.acoustics.spectra import Band
from servers.acoustics.stock import BANDS, fingerprint
from servers.english.recognition import PHONE_CLASSES, TRANSFORMS
from servers.folders import write_whole

FILE_NAME = "acoustics.json"
VERSION = 1
LOWEST_WARP, HIGHEST_WARP = 0.8, 1.4

_SHAPE = len(PHONE_CLASSES), STREAMS, CEPSTRA, CEPSTRA + 1


class Transform(NamedTuple):
    """What fits one band's model to a set of voices: their vocal tract `warps`, and the MLLR `rows`."""

    warps: list[float]
    rows: Floats


def are_warps(warps: object) -> bool:
    numbers = warps if isinstance(warps, list) else []
    return bool(numbers) and all(type(warp) in (int, float) and LOWEST_WARP <= warp <= HIGHEST_WARP for warp in numbers)


def save(folder: Path, by_band: dict[Band, Transform], source: str) -> Path:
    bands = {
        band.name: {
            "model": fingerprint(band),
            "warps": transform.warps,
            "rows": transform.rows.astype(float).round(3).tolist(),
        }
        for band, transform in by_band.items()
    }
    content = {"version": VERSION, "source": source, "bands": bands}
    return write_whole(folder / FILE_NAME, json.dumps(content, separators=(",", ":")) + "\n")


def load(name: str) -> dict[Band, Transform]:
    """Load a shipped transform by its name, or the one in a folder that `hubbub adapt` made."""
    shipped = sorted(file.parent.name for file in TRANSFORMS.glob(f"*/{FILE_NAME}"))
    file = (TRANSFORMS / name if name in shipped else Path(name)) / FILE_NAME
    try:
        content = json.loads(file.read_bytes())
        if int(content["version"]) != VERSION:
            raise HubbubError(f"{file} is of version {content['version']}, and this Hubbub reads {VERSION}")
        return {BANDS[band]: _transform(file, BANDS[band], stored) for band, stored in content["bands"].items()}
    except OSError as error:
        hint = f"a transform is {', '.join(shipped)}, or a folder from hubbub adapt"
        raise HubbubError(f"{file}: {error.strerror}; {hint}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise HubbubError(f"{file} is damaged; run hubbub adapt again") from None


def _transform(file: Path, band: Band, stored: dict[str, Any]) -> Transform:
    if stored["model"] != fingerprint(band):
        raise HubbubError(f"{file} was made for another {band.name} acoustic model; run hubbub adapt again")
    rows = np.array(stored["rows"], np.float32).reshape(_SHAPE)
    if not (np.isfinite(rows).all() and are_warps(stored["warps"])):
        raise ValueError
    return Transform(stored["warps"], rows)
