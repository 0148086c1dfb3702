"""Downloads a model from Hugging Face. Only a missing model imports this, and with it the hub's client."""

import logging
from pathlib import Path

from huggingface_hub import constants, get_hf_file_metadata, hf_hub_download, hf_hub_url
from huggingface_hub.errors import HfHubHTTPError

from servers.models.catalogue import Model
from servers.models.receipts import sha256_of

log = logging.getLogger("hubbub.models")


def download(model: Model, scratch: Path) -> list[Path]:
    """Give the model's files, checked, somewhere under `scratch`. The client's own errors pass through."""
    revision = _revision_on_offer(model)
    log.warning("fetching %s (%.0f MB, %s) from %s", model.name, model.size / 1e6, model.licence, model.repository)
    paths = []
    for file in model.files:
        path = Path(hf_hub_download(model.repository, file.path, revision=revision, local_dir=scratch))
        if sha256_of(path) != file.sha256:
            raise ValueError(f"the {file.name} that arrived has the wrong SHA-256")
        paths.append(path)
    return paths


def _revision_on_offer(model: Model) -> str:
    """Ask once, so that with no network it fails at once. A download would retry for half a minute."""

    def ask(revision: str) -> str:
        url = hf_hub_url(model.repository, model.files[0].path, revision=revision)
        get_hf_file_metadata(url, timeout=constants.HF_HUB_ETAG_TIMEOUT)
        return revision

    try:
        return ask(model.revision)
    except HfHubHTTPError:
        # Some mirrors have only the main branch. The hashes still decide.
        return ask("main")
