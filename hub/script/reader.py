"""Reads a hub script, one directive a line."""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NoReturn

from hub.errors import Place, SourceError, suggestion
from hub.mistakes import carrying_on, is_collecting, lose, report, warn
from hub.released import MERGED_PROGRAMS, current_keys, current_program, why_gone
from hub.script.model import BUILTIN, Copy, Key, Program, Rule, Script, ServerBlock, Target
from hub.script.targets import resolve_targets
from hub.script.values import parse_value, plain_text
from hub.sources import read_lines

_DIRECTIVE = re.compile(r"([A-Za-z_]+)\s*:(.*)", re.DOTALL)
_DECLARING = re.compile(r"(?!RULE)[A-Za-z_]+\s*+:?\s*[^:($\s]")
_ANYWHERE = ("PGM_SYNTAX", "SERVER", "PROGRAM", "RULE")
_NEED_A_MESSAGE = ("RETRIEVE", "PARAM", "IN", "OUT", "STORE", "OPTIONAL", "JOIN", "ONLY", "GRACE", "TIMEOUT", "RETRY")
_IN_BLOCK: dict[type, tuple[str, ...]] = {
    ServerBlock: ("OPERATIONS", "GROUP", "START", "RUN", "REPLICAS", "SPARES", "NICE", "INIT", "CONDITIONS"),
    Program: ("LOCK",),
    Rule: (*_NEED_A_MESSAGE, "DEL", "SET", "ERROR"),
}
_KNOWN = (*_ANYWHERE, *(name for names in _IN_BLOCK.values() for name in names))
_BLOCK_NAMES = {ServerBlock: "SERVER", Program: "PROGRAM", Rule: "RULE"}

log = logging.getLogger("hubbub.script")


def read_script(path: Path, library: Sequence[Path] = ()) -> Script:
    """Read a script and its includes. A later SERVER or PROGRAM replaces an included one of the same name."""
    reader = _Reader()
    for place, line in _logical_lines(path, library):
        # A name on a line that can't be read may be one that the line declares.
        declared = re.findall(r"\w+", line) if _DECLARING.match(line) else []
        with carrying_on(*(("name", name) for name in declared)):
            reader.read(place, line)
    if not reader.script.programs:
        raise SourceError(Place(str(path), 1), "the script has no PROGRAM")
    for block in reader.script.servers.values():
        if block.switched_off:
            _switch_off(block, reader.replaced.get(block.name), list(reader.script.servers))
        elif block.init and not (block.start or block.operations) and (earlier := reader.replaced.get(block.name)):
            earlier.init |= block.init
            reader.script.servers[block.name] = earlier
    _refuse_programs_that_have_gone(reader.script)
    resolve_targets(reader.script)
    _warn_of_misspelt_programs(reader.script, str(path))
    return reader.script


def _switch_off(block: ServerBlock, replaced: ServerBlock | None, names: list[str]) -> None:
    if not (replaced or block.start):
        hint = suggestion(block.name, (name for name in names if name != block.name))
        report(block.place, f"there is no server {block.name} above this line to switch off{hint}")
    # Rules that name it must still be readable.
    block.operations += replaced.operations if replaced else []
    block.condition = lambda _settings, _state: False


def _refuse_programs_that_have_gone(script: Script) -> None:
    """Report a program that replaces one which no shipped rule runs any more, since it would be ignored."""
    for name, successor in MERGED_PROGRAMS.items():
        if name in script.programs and successor in script.programs:
            report(script.programs[name].place, why_gone(name))


def _warn_of_misspelt_programs(script: Script, file: str) -> None:
    """Warn of a program that nothing runs, if it is named almost like an included one."""
    run = {rule.program for program in script.programs.values() for rule in program.rules}
    included = [name for name, program in script.programs.items() if program.place.file != file]
    for name, program in script.programs.items():
        if program.place.file == file and name not in run and (close := get_close_matches(name, included, 1, 0.85)):
            warn(program.place, cause := f"no rule runs the program {name}; did you mean {close[0]}?")
            if not is_collecting():
                log.warning("%s: %s", program.place, cause)


def _logical_lines(path: Path, library: Sequence[Path]) -> Iterator[tuple[Place, str]]:
    start, pieces = None, []
    for place, line in read_lines(path, library):
        line = line.strip()
        if line.startswith((";", "#")) or not (line or start):
            continue
        start = start or place
        pieces.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            yield start, " ".join(pieces).strip()
            start, pieces = None, []
    if start:
        yield start, " ".join(pieces).strip()


class _Reader:
    def __init__(self) -> None:
        self.script = Script()
        self.replaced: dict[str, ServerBlock] = {}
        self.program: Program | None = None
        self.block: ServerBlock | Program | Rule | None = None
        self.place = Place("", 0)
        self.text = ""

    def fail(self, cause: str) -> NoReturn:
        raise SourceError(self.place, cause)

    def value(self, shape: str) -> Any:
        return parse_value(shape, self.text, self.place)

    def name(self) -> str:
        names: list[str] = self.value("names")
        if len(names) > 1 or "." in names[0]:
            self.fail("expected one name, with no dot in it")
        return names[0]

    def key(self) -> Key:
        keys: list[Key] = self.value("keys")
        if len(keys) > 1:
            self.fail("expected one key")
        return keys[0]

    def number(self, wanted: str, holds: Callable[[Any], bool]) -> Any:
        if not holds(number := self.value("number")):
            self.fail(f"expected {wanted}")
        return number

    def read(self, place: Place, line: str) -> None:
        self.place = place
        first, _, rest = line.partition(" ")
        if first in _KNOWN and not _DIRECTIVE.fullmatch(line):
            report(place, f"a colon is missing: write {first}:")
            line = f"{first}: {rest}"
        if not (match := _DIRECTIVE.fullmatch(line)):
            self.lose_block()
            self.fail("expected DIRECTIVE: value")
        directive, self.text = match[1], plain_text(match[2])
        if directive not in _KNOWN:
            if not (close := get_close_matches(directive.upper(), _KNOWN, n=1, cutoff=0.7)):
                self.lose_block()
                self.fail(f"unknown directive {directive}")
            report(place, f"unknown directive {directive}; did you mean {close[0]}?")
            directive = close[0]
        try:
            self.obey(directive)
        except SourceError:
            self.lose_block()
            raise

    def lose_block(self) -> None:
        """Note that a line is missing from the block, which then can't be checked as a whole."""
        if self.block:
            lose(self.block.place)

    def obey(self, directive: str) -> None:
        if directive in _ANYWHERE:
            self.open_block(directive)
        elif directive not in _IN_BLOCK.get(type(self.block), ()):
            kind = next(kind for kind, directives in _IN_BLOCK.items() if directive in directives)
            self.fail(f"{directive}: belongs directly under a {_BLOCK_NAMES[kind]}:")
        elif isinstance(self.block, ServerBlock):
            self.describe_server(self.block, directive)
        elif isinstance(self.block, Rule):
            self.describe_rule(self.block, directive)
        elif self.block:
            self.block.lock = self.name()

    def open_block(self, directive: str) -> None:
        """Begin a SERVER, PROGRAM or RULE. If this line is wrong, a nameless block takes the lines below it."""
        if directive == "SERVER":
            self.block, self.program = ServerBlock(self.place, ""), None
            if earlier := self.script.servers.get(name := self.name()):
                self.replaced.setdefault(name, earlier)
            self.block = self.declare(self.script.servers, ServerBlock(self.place, name))
        elif directive == "PROGRAM":
            self.block = self.program = Program(self.place, "")
            self.block = self.program = self.declare(
                self.script.programs, Program(self.place, current_program(self.name()))
            )
        elif directive == "RULE":
            self.block = Rule(self.place, None)
            if not self.program:
                self.program = Program(self.place, "")
                self.fail("a RULE: needs a PROGRAM: above it")
            self.block = self.rule()
            self.program.rules.append(self.block)

    def declare(self, known: dict[str, Any], block: Any) -> Any:
        if block.name == BUILTIN:
            self.fail(f"the name {BUILTIN} is taken by the hub")
        if (earlier := known.get(block.name)) and earlier.place.file == self.place.file:
            self.fail(f"{block.name} is already declared on line {earlier.place.line}")
        known[block.name] = block
        return block

    def rule(self) -> Rule:
        condition, names = self.value("rule")
        when = " ".join(self.text.rpartition("-->")[0].split())
        if len(names) == 1 and "." not in names[0]:
            return Rule(self.place, condition, program=current_program(names[0]), when=when)
        if any(name.count(".") != 1 for name in names):
            self.fail("a rule goes to one program, or to targets written server.operation")
        return Rule(self.place, condition, tuple(Target(*name.split(".")) for name in names), when=when)

    def describe_server(self, server: ServerBlock, directive: str) -> None:
        if directive == "OPERATIONS":
            server.operations += self.value("names")
        elif directive == "GROUP":
            for group in self.value("names"):
                if "." in group:
                    self.fail("a group's name has no dot in it")
                server.groups.append(group)
                self.script.groups.setdefault(group, self.place)
        elif directive == "START":
            if not re.fullmatch(r".+:[A-Za-z_]\w*", start := self.text.strip('"')):
                self.fail("expected package.module:Class or file.py:Class")
            server.start = start
        elif directive == "RUN":
            if (run := self.name()) not in ("thread", "process", "never"):
                self.fail("expected thread, process or never")
            server.run = run
        elif directive == "REPLICAS":
            server.replicas = self.number("a whole number from 1 to 64", lambda n: type(n) is int and 1 <= n <= 64)
        elif directive == "SPARES":
            server.spares = self.number("a whole number from 0 to 64", lambda n: type(n) is int and 0 <= n <= 64)
        elif directive == "NICE":
            server.nice = self.number("a whole number from 0 to 19", lambda n: type(n) is int and 0 <= n <= 19)
        elif directive == "INIT":
            server.init |= self.value("pairs")
        else:
            server.condition = self.value("condition")

    def describe_rule(self, rule: Rule, directive: str) -> None:
        if rule.program and directive in _NEED_A_MESSAGE:
            self.fail(f"{directive}: has no meaning here, because program {rule.program} works on the same token")
        from_key = self.text.startswith((":", "$"))
        if directive == "TIMEOUT":
            rule.timeout = self.key() if from_key else self.number("seconds above 0", lambda seconds: seconds > 0)
        elif directive == "RETRY":
            rule.retries = self.number("a whole number from 0 to 9", lambda n: type(n) is int and 0 <= n <= 9)
        elif directive == "ONLY":
            rule.only = self.key()
        elif directive == "GRACE":
            rule.grace = self.key() if from_key else self.number("seconds from 0 up", lambda seconds: seconds >= 0)
        elif directive == "DEL":
            rule.deletes += self.value("keys")
        elif directive == "OPTIONAL":
            rule.optional += [key.name for key in self.value("keys")]
        elif directive == "JOIN":
            keys = self.value("keys")
            if len(keys) > 1 or keys[0].in_session:
                self.fail("JOIN: takes one token key")
            rule.join = keys[0].name
        else:
            self.add_copies(rule, directive)

    def add_copies(self, rule: Rule, directive: str) -> None:
        copies: list[Copy] = []
        if directive in ("PARAM", "SET") and re.match(r":\w+\s+[^:(\s$]|:\w+\s+\(\s*[^:$\s]", self.text):
            copies = [Copy(Key(name), None, value) for name, value in current_keys(self.value("pairs")).items()]
        else:
            for item in self.value("copies"):
                if isinstance(item, Copy):
                    copies.append(item)
                elif directive == "OUT":
                    rule.waits, rule.ends = item == "abort!", item != "none!"
                else:
                    self.fail(f"{item} belongs after OUT:")
        if directive == "RETRIEVE":
            copies = [c._replace(source=c.source and Key(c.source.name, True)) for c in copies]
        if directive == "STORE":
            copies = [c._replace(target=Key(c.target.name, True)) for c in copies]
        if directive in ("IN", "PARAM", "RETRIEVE"):
            rule.inputs += [c._replace(target=Key(c.target.name)) for c in copies]
            return
        # A bare `$in(:k session)` here means: into the session, from the key of the same name.
        copies = [c._replace(source=Key(c.target.name)) if c.source == c.target else c for c in copies]
        if directive == "SET":
            rule.sets += copies
        elif directive == "ERROR":
            rule.on_error = (rule.on_error or []) + copies
        else:
            rule.outputs += copies
