"""A template file: a Jinja2 macro for each dialogue act, run in the sandbox."""

import re
import traceback
from collections.abc import Collection
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined, TemplateSyntaxError, meta, nodes

from hub.errors import Place, SourceError, suggestion
from hub.mistakes import is_lost, lose, report
from hub.sources import read_text
from servers.domain.task import concept_key
from servers.generator.filters import FILTERS
from servers.generator.sandbox import Sandbox, metered

_SENTENCE = re.compile(r"[A-Z][^.?!]*[.?!]")
_BEFORE_A_MACRO = re.compile(r"^(?=\{%-?\s*macro\b)", re.MULTILINE)


class Templates:
    """A compiled template file. `variables` are the names that it may use."""

    def __init__(self, path: Path, variables: Collection[str]) -> None:
        self.path = str(path)
        environment = Sandbox(undefined=StrictUndefined, finalize=_nothing_for_none)
        environment.filters.update(FILTERS)
        try:
            self.tree = tree = self._parse(read_text(path), environment)
            self._check_names(tree, variables, environment.filters)
            code = environment.compile(tree, filename=self.path)
        except TemplateSyntaxError as error:
            raise SourceError(Place(self.path, error.lineno), str(error.message)) from None
        except (RecursionError, SyntaxError):
            raise SourceError(Place(self.path, 1), "the template nests too deeply") from None
        self._template = environment.template_class.from_code(environment, code, environment.make_globals(None))
        self.macros = {macro.name: Place(self.path, macro.lineno) for macro in tree.find_all(nodes.Macro)}
        texts = [data.data for data in tree.find_all(nodes.TemplateData)]
        texts += [constant.value for constant in tree.find_all(nodes.Const) if isinstance(constant.value, str)]
        self.fixed_sentences = [s for text in texts for s in _SENTENCE.findall(" ".join(text.split()))]
        self.called = {name.name for name in tree.find_all(nodes.Name)}

    def render(self, macro: str, variables: dict[str, Any]) -> str:
        try:
            with metered(macro):
                return str(getattr(self._template.make_module(variables), macro)())
        except Exception as error:
            stack = traceback.walk_tb(error.__traceback__)
            lines = [line for frame, line in stack if frame.f_code.co_filename == self.path]
            line = self._template.get_corresponding_lineno(lines[-1]) if lines else self.macros[macro].line
            cause = re.sub(r"'[\w.]+ object' has no attribute", "there is no column or detail", str(error))
            raise SourceError(Place(self.path, line), cause) from None

    def _parse(self, source: str, environment: Environment) -> nodes.Template:
        """Parse a file. If the whole won't, each macro is tried alone, so that the right one is blamed."""
        try:
            return environment.parse(source, filename=self.path)
        except TemplateSyntaxError:
            sound = ""
        for part in _BEFORE_A_MACRO.split(source):
            above = sound.count("\n")
            try:
                environment.parse(part)
            except TemplateSyntaxError as error:
                report(Place(self.path, above + min(error.lineno, part.rstrip().count("\n") + 1)), str(error.message))
                lose(*(("macro", name) for name in re.findall(r"\w+", part)))
                part = "\n" * part.count("\n")
            sound += part
        return environment.parse(sound, filename=self.path)

    def _check_names(self, tree: nodes.Template, variables: Collection[str], filters: Collection[str]) -> None:
        for used in tree.find_all(nodes.Filter):
            if used.name not in filters:
                hint = suggestion(used.name, filters)
                report(Place(self.path, used.lineno), f"there is no filter {used.name}{hint}")
                used.name = "string"  # Any that exists, so that the rest compiles.
        defined = {macro.name for macro in tree.find_all(nodes.Macro)}
        # Jinja counts a name that is set in one branch of an if as undeclared.
        assigned = {found.target.name for found in tree.find_all(nodes.Assign) if isinstance(found.target, nodes.Name)}
        unknown = meta.find_undeclared_variables(tree) - {*variables, *defined, *assigned}
        called = {call.node.name for call in tree.find_all(nodes.Call) if isinstance(call.node, nodes.Name)}
        for used_name in tree.find_all(nodes.Name):
            name, place = used_name.name, Place(self.path, used_name.lineno)
            if name in unknown & called and not is_lost(("macro", name)):
                report(place, f"there is no macro {name}{(hint := suggestion(name, defined))}")
                lose(*(("macro", meant) for meant in re.findall(r"(\w+)\?", hint)))
            elif name in unknown - called and not is_lost(("slot", concept_key(name))):
                report(place, f"{name} is not a slot of the task{suggestion(name, variables)}")


def _nothing_for_none(value: Any) -> Any:
    return "" if value is None else value
