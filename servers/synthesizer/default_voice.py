"""Finds the voice that is used when none is named."""

import json
import logging
from pathlib import Path

from hub.errors import HubbubError
from servers.cache import derived
from servers.english.lexicon.dictionary import package_file
from servers.english.voices import DEFAULT_VOICE, DEFAULT_VOICE_SCALES, FORMER_VOICE, FORMER_VOICE_SHA256
from servers.models.receipts import sha256_of
from servers.models.store import MissingModelError, model_folder

log = logging.getLogger("hubbub.models")


def default_voice_file() -> Path:
    """Give the model's file, fetching it if need be. Failing that, an upgraded install has the first release's."""
    try:
        published = model_folder(DEFAULT_VOICE) / f"{DEFAULT_VOICE}.onnx"
    except MissingModelError as error:
        if not (former := _former_voice_file()):
            raise
        log.warning("speaking as %s, since %s", former.stem, error)
        return former
    return _with_scales(published, DEFAULT_VOICE_SCALES)


def _with_scales(model: Path, scales: dict[str, float]) -> Path:
    """Give a link to the model with other settings beside it, which leaves the publisher's files as they are."""
    settings = json.loads(Path(f"{model}.json").read_bytes())
    settings["inference"] |= scales

    def build(folder: Path) -> None:
        (folder / model.name).symlink_to(model)
        (folder / f"{model.name}.json").write_text(json.dumps(settings))

    return derived("default-voice", (model, settings), build) / model.name


def _former_voice_file() -> Path | None:
    try:
        file = package_file(*FORMER_VOICE)
    except HubbubError:
        return None
    return file if sha256_of(file) == FORMER_VOICE_SHA256 else None
