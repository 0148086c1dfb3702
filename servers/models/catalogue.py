"""The models that Hubbub can fetch: who publishes each, under what licence, and exactly which bytes."""

from dataclasses import dataclass
from pathlib import PurePosixPath

from hub.errors import HubbubError, suggestion


@dataclass(frozen=True, slots=True)
class File:
    """A file in a publisher's repository."""

    path: str
    size: int
    sha256: str

    @property
    def name(self) -> str:
        """What it is called in the model's folder, which is flat."""
        return PurePosixPath(self.path).name


@dataclass(frozen=True, slots=True)
class Model:
    """A model on Hugging Face. `revision` is a commit at which its files have these hashes."""

    name: str
    purpose: str
    licence: str
    repository: str
    revision: str
    files: tuple[File, ...]

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)


def _whisper(size: str, purpose: str, revision: str, *own_files: File) -> Model:
    common_files = (
        File("preprocessor_config.json", 184990, "9b5cd03a36fbb8a627c64d98a5b5b126ead95a77720723944487311f0110b666"),
        File("tokenizer.json", 2480466, "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566"),
    )
    name = f"whisper-{size}"
    return Model(name, purpose, "Apache-2.0", f"openai/{name}", revision, common_files + own_files)


_JOHN = "en/en_US/john/medium/en_US-john-medium"
_MINILM = "onnx/model_quantized.onnx"
_MODELS = (
    _whisper(
        "base",
        "hears any words",
        "e37978b90ca9030d5170a5c07aadb050351a65bb",
        File("config.json", 1983, "a153c53883a6799b6f056b4a8d1a515c9926d03994682ba88a7616618d7da0c1"),
        File("generation_config.json", 3807, "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4"),
        File("model.safetensors", 290403936, "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b"),
    ),
    _whisper(
        "tiny",
        "hears any words, faster and less well",
        "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
        File("config.json", 1983, "ffdccec4f3211f4c63310f2b7098f309fe70f3952cedc5e4d11e43f5b2379b98"),
        File("generation_config.json", 3747, "a5d5325911f16e74001a72fa13d6e208eee51548f994646de1f4b4cc8b35b512"),
        File("model.safetensors", 151061672, "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"),
    ),
    _whisper(
        "small",
        "hears any words, slower and better",
        "973afd24965f72e36ca33b3055d56a652f456b4d",
        File("config.json", 1967, "e6a2b489da1b5aed65a8eb8d1e7466fa867ad5643a8bc138ba708bd56b2875c4"),
        File("generation_config.json", 3868, "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53"),
        File("model.safetensors", 966995080, "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b"),
    ),
    Model(
        "en_US-john-medium",
        "speaks",
        "MIT",
        "rhasspy/piper-voices",
        "787e2bde51f316fdd6727dbe37b765f37c766413",
        (
            File(f"{_JOHN}.onnx.json", 4965, "af60f177b6b550f3d7a302720c0fb89e7f94a82b5dca464775ef63b1c69ba09a"),
            File(f"{_JOHN}.onnx", 63531379, "789c6c875726e627ddee93d51d8727859abe9c091c3d141591f4b83c2072e988"),
        ),
    ),
    Model(
        "all-MiniLM-L6-v2",
        "matches sentences by meaning",
        "Apache-2.0",
        "Xenova/all-MiniLM-L6-v2",
        "751bff37182d3f1213fa05d7196b954e230abad9",
        (
            File("tokenizer.json", 711661, "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0"),
            File(_MINILM, 22972370, "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1"),
        ),
    ),
)
CATALOGUE = {model.name: model for model in _MODELS}


def model_named(name: str) -> Model:
    if name not in CATALOGUE:
        hint = suggestion(name, CATALOGUE) or "; `hubbub models` lists them"
        raise HubbubError(f"there is no model called {name}{hint}")
    return CATALOGUE[name]
