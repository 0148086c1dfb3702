"""`hubbub models`: lists the models, and fetches them ahead for a machine or an image with no network."""

from argparse import Namespace

from hub.errors import HubbubError
from hubbub.cli.output import Output
from servers.english.recognition import ENCODER_MODEL, WHISPER_MODEL
from servers.english.voices import DEFAULT_VOICE
from servers.folders import models_folder
from servers.models.catalogue import CATALOGUE, Model, model_named
from servers.models.store import is_stored, model_folder

DEFAULTS = (WHISPER_MODEL, DEFAULT_VOICE, ENCODER_MODEL)


def models(args: Namespace, output: Output) -> None:
    chosen = [model_named(name) for name in args.names or (DEFAULTS if args.fetch else CATALOGUE)]
    for model in chosen:
        if args.fetch:
            try:
                _make_ready(model)
            except HubbubError as error:
                output.complain(error)
        _show(model, output)
    output.note(f"They are kept in {models_folder()}")
    if not args.fetch and not all(map(is_stored, DEFAULTS)):
        output.note("Each is fetched when it is first needed. `hubbub models --fetch` fetches the default ones now.")


def _make_ready(model: Model) -> None:
    model_folder(model.name)
    if model.name.startswith("whisper-"):
        from servers.recognizer.whisper_conversion import converted

        converted(model.name)


def _show(model: Model, output: Output) -> None:
    is_here, is_default = is_stored(model.name), model.name in DEFAULTS
    fields = {
        "name": model.name,
        "purpose": model.purpose,
        "repository": model.repository,
        "licence": model.licence,
        "bytes": model.size,
        "default": is_default,
        "present": is_here,
        "folder": str(models_folder() / model.name),
    }
    columns = f"{model.name:<22} {model.size / 1e6:>4.0f} MB  {model.licence:<11} {model.repository:<23}"
    state = "present" if is_here else "absent"
    output.write(fields, f"{columns} {state:<8} {model.purpose}{' (default)' if is_default else ''}")
