"""The launcher's settings for a system that hears."""

import os
from pathlib import Path

from hub.errors import HubbubError
from hub.wire import Keys
from servers.domain.files import Domain
from servers.models.catalogue import CATALOGUE
from servers.wyoming.address import recognizer_address

FilePath = str | os.PathLike[str]
_ENGINE_SETTINGS = {"Recognizer": "task_recognizer", "Front_End": "has_front_ends"}


def engine_settings(domain: Domain | None) -> Keys:
    """Tell the script and the audio server which kinds of engine the task file names."""
    named = domain.task.engines if domain else {}
    return {setting: True for line, setting in _ENGINE_SETTINGS.items() if line in named}


def hearing_settings(
    adapted: FilePath | None, whisper: FilePath | None, whisper_only: bool, recognizer: str | None = None
) -> Keys:
    if recognizer:
        recognizer_address(recognizer)
    if whisper and (os.path.isdir(whisper) or whisper not in CATALOGUE):
        whisper = os.path.abspath(whisper)
    if whisper_only and not whisper:
        raise HubbubError("Whisper alone needs the folder of its model: --whisper FOLDER")
    settings: Keys = {"hearing": True, "whisper": whisper, "whisper_only": whisper_only, "recognizer": recognizer}
    if adapted:
        from servers.acoustics.transforms import FILE_NAME as VOICES
        from servers.language_model.adaptation import FILE_NAME as LANGUAGE

        has_voices = Path(adapted, VOICES).exists()
        if not (has_voices or Path(adapted, LANGUAGE).exists()):
            raise HubbubError(f"there is no {VOICES} or {LANGUAGE} in {adapted}; hubbub adapt makes them")
        settings |= {"adapted": os.path.abspath(adapted), "adapted_voices": has_voices}
    return settings
