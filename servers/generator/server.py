"""The generator on the hub."""

from hub.server import Server, operation
from hub.wire import Keys
from servers.domain.files import Domain
from servers.generator.wording import Wording
from servers.messages.acts import Act, Value


class Generator(Server):
    def __init__(self, domain: str, data: str | None = None) -> None:
        self._domain = Domain(domain, data)
        self._wording = Wording(self._domain)

    @operation(gives="say error")
    def generate(self, acts: list[Act], values: dict[str, dict[str, Value]], now: str) -> Keys:
        say, mistake = self._wording.say(acts, values, now)
        return {"say": say, "error": mistake}

    @operation(gives="texts")
    def fixed_sentences(self) -> Keys:
        return {"texts": self._wording.fixed_sentences()}

    @operation(gives="sentences carriers values")
    def repertoire(self) -> Keys:
        # It reads the data and the grammar, which typed chat has no need to import here.
        from servers.generator.repertoire import repertoire

        return repertoire(self._domain)._asdict()
