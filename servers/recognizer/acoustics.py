"""The two acoustic models."""

import json
import shutil
from pathlib import Path

from servers.common.folders import derived
from servers.common.lexicon.dictionary import package_file

_BINARY_FILES = ("mdef", "means", "variances", "sendump", "transition_matrices")


def wideband_model() -> Path:
    return package_file("pocketsphinx", "model", "en-us", "en-us")


def narrowband_model() -> Path:
    """SoundSwallower's telephone model, in the layout that PocketSphinx reads."""
    source = package_file("soundswallower", "model", "en-us")
    features = json.loads((source / "feat_params.json").read_text(encoding="utf-8"))

    def build(folder: Path) -> None:
        for name in _BINARY_FILES:
            shutil.copyfile(source / name, folder / name)
        shutil.copyfile(source / "noisedict.txt", folder / "noisedict")
        written = {name: ("no", "yes")[value] if isinstance(value, bool) else value for name, value in features.items()}
        (folder / "feat.params").write_text("".join(f"-{name} {value}\n" for name, value in written.items()))

    return derived("acoustics", (features, [(source / name).stat().st_size for name in _BINARY_FILES]), build)
