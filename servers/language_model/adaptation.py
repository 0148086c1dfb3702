"""Text that a language model was adapted on, and its file. Sentences are kept, so a changed grammar still fits."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hub.errors import HubbubError
from servers.folders import write_whole

FILE_NAME, VERSION = "language.json", 1
_SENTENCE = re.compile(r"[a-z]+(?:[' ][a-z]+)*")


@dataclass(frozen=True)
class Text:
    """An adaptation text, as it is said. The weights of all texts leave the rest to the unadapted model."""

    name: str
    weight: float
    sentences: list[str]

    def words(self) -> list[list[str]]:
        return [sentence.split() for sentence in self.sentences]


def save_texts(folder: Path, domain: str | None, texts: list[Text]) -> Path:
    content = {"version": VERSION, "domain": domain, "texts": [asdict(text) for text in texts]}
    return write_whole(folder / FILE_NAME, json.dumps(content, indent=1))


def load_texts(folder: Path | None, domain: str | None) -> list[Text]:
    """Load a folder's texts, if it has any. `domain` is None for a model made from a file of sentences."""
    if folder is None:
        return []
    if not folder.is_dir():
        raise HubbubError(f"there is no folder {folder} of adapted models")
    path = folder / FILE_NAME
    try:
        return _texts(json.loads(path.read_bytes()), path, domain)
    except FileNotFoundError:
        return []
    except OSError as error:
        raise HubbubError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        raise HubbubError(f"{path} is damaged: it has no {error}; adapt again") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise HubbubError(f"{path} is damaged: {error}; adapt again") from None


def _texts(content: Any, path: Path, domain: str | None) -> list[Text]:
    if not isinstance(content, dict) or not isinstance(content["version"], int):
        raise ValueError("it is not a record with a version number")
    if content["version"] > VERSION:
        raise HubbubError(f"{path} is in version {content['version']} of the format, and this Hubbub reads {VERSION}")
    if content["domain"] != domain:
        raise HubbubError(f"{path} was made for {_described(content['domain'])}, not for {_described(domain)}")
    texts = [Text(text["name"], text["weight"], text["sentences"]) for text in content["texts"]]
    if not (all(text.weight > 0 for text in texts) and sum(text.weight for text in texts) < 1):
        raise ValueError("its weights must be above zero, and sum to less than one")
    for text in texts:
        if not (isinstance(text.sentences, list) and text.sentences and all(map(_SENTENCE.fullmatch, text.sentences))):
            raise ValueError(f"the sentences of {text.name} are not a list of lines of lower-case words")
    return texts


def _described(domain: object) -> str:
    return "a file of sentences" if domain is None else f"the domain {domain}"
