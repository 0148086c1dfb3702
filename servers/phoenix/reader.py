"""Reads .gra and frames files, in the Colorado and CMU dialects."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from anyascii import anyascii

from hub.errors import Place, SourceError, suggestion
from hub.sources import is_file, read_lines
from servers.phoenix.grammar import Grammar, Item, Net, Pattern

_HEADER = re.compile(r"\[([^\s\[\]]+)\]")
_WEIGHT = re.compile(r"%%(\d+|\d*\.\d+)%%")
# What a pattern may pass over costs the cube of its number to compile.
MAX_CALLS_AND_OPTIONS = 200
MAX_WEIGHT = 1e18
# Each compares a name with that of every net.
_MAX_SUGGESTIONS = 20


def read_grammar(path: Path, library: Sequence[Path] = (), into: Grammar | None = None) -> Grammar:
    """Read a .gra file, with what it includes from its own folder or the `library`."""
    return read_grammar_lines(read_lines(path, [path.parent, *library]), path.parent, into)


def read_grammar_lines(lines: Iterable[tuple[Place, str]], folder: Path, into: Grammar | None = None) -> Grammar:
    """Read nets from lines. `folder` has any .class files. A net that is opened a second time gains more patterns."""
    reader = _Reader(into or Grammar(), folder)
    for place, line in lines:
        try:
            reader.read(place, line)
        except SourceError as error:
            reader.grammar.report(error)
    reader.close_net()
    return reader.grammar


class _Reader:
    def __init__(self, grammar: Grammar, folder: Path) -> None:
        self.grammar, self.folder = grammar, folder
        self.net: Net | None = None
        self.filling: Net | None = None
        # Macros that are used above this line and not yet defined.
        self.awaited: dict[str, Net] = {}
        self.places: dict[Net, set[Place]] = {}

    def read(self, place: Place, line: str) -> None:
        if not line.strip() or line[0] == "#":
            return
        if line[0] == ";" or line.strip() == ";":
            self.close_net()
        elif line[0] == "[":
            self.open_net(place, line)
        elif line[0].isspace():
            self.add_pattern(place, line)
        elif line[0].isupper():
            self.open_macro(place, line.split()[0])
        elif line[0] == "(":
            raise SourceError(place, "a pattern must be indented")
        else:
            raise SourceError(place, "expected [net], an indented (pattern), a MACRO or ;")

    def open_net(self, place: Place, line: str) -> None:
        self.close_net()
        if not (header := _HEADER.match(line)):
            raise self.stray(place, "a net's name is one word in brackets, such as [City]")
        self.net = self.filling = self.grammar.nets.setdefault(header[1], Net(header[1], place))
        if re.match(r"\s*\(", line[header.end() :]):
            raise SourceError(place, "a pattern goes on a line of its own, indented under the net's name")

    def stray(self, place: Place, cause: str) -> SourceError:
        """Make the error for a line outside any net. The lines below are thrown away, so that it is reported once."""
        self.net = self.filling = Net("", place)
        return SourceError(place, cause)

    def open_macro(self, place: Place, name: str) -> None:
        if not self.net:
            raise self.stray(place, f"the macro {name} is outside any [net]")
        self.filling = self.awaited.pop(name, None) or Net(name, place, is_macro=True)

    def close_net(self) -> None:
        for name, macro in self.awaited.items():
            cause = f"no macro {name} is defined below this line in its net; if it is a word, write {name.lower()}"
            self.grammar.warnings.append(SourceError(macro.place, cause))
        self.net, self.filling, self.awaited = None, None, {}

    def add_pattern(self, place: Place, line: str) -> None:
        start, end = line.find("("), line.find(")", line.find("(") + 1)
        if start < 0 and line.lstrip().startswith("#"):
            return
        if start < 0:
            hint = "; a net's name is not indented" if line.lstrip().startswith("[") else ""
            raise SourceError(place, f"a pattern goes in parentheses{hint}")
        if end < start:
            raise SourceError(place, "the pattern has no closing parenthesis")
        if not self.filling:
            raise self.stray(place, "this pattern is outside any [net]")
        text = line[start + 1 : end]
        if "(" in text or "|" in text:
            raise SourceError(place, "patterns have no groups and no |: use a MACRO, or a line for each choice")
        if not self.already_has(self.filling, place):
            weight = float(written[1]) if (written := _WEIGHT.search(line, end)) else None
            if weight and weight > MAX_WEIGHT:
                raise SourceError(place, f"the weight is over the limit of {MAX_WEIGHT:g}")
            items = tuple(self.item(place, token) for token in text.split())
            if sum(item.is_call or item.optional for item in items) > MAX_CALLS_AND_OPTIONS:
                limit = f"the limit of {MAX_CALLS_AND_OPTIONS}"
                raise SourceError(place, f"the pattern has more nets, macros and optional words than {limit}")
            self.filling.patterns.append(Pattern(items, place, weight))

    def already_has(self, net: Net, place: Place) -> bool:
        """Tell whether a net has this line already, as it does if a library file is included twice."""
        if net not in self.places:
            self.places[net] = {pattern.place for pattern in net.patterns}
        found = place in self.places[net]
        self.places[net].add(place)
        return found

    def item(self, place: Place, token: str) -> Item:
        name = token.lstrip("*+")
        marks = token[: len(token) - len(name)]
        optional, repeats = "*" in marks, "+" in marks
        if not name:
            raise SourceError(place, f"{token} goes directly before a word, [net] or MACRO")
        if name.startswith("%[") and name.endswith("]%"):
            name = name[1:-1]
            self.read_class(place, name[1:-1])
        if call := _HEADER.fullmatch(name):
            return Item(call[1], True, optional, repeats)
        if "[" in name or "]" in name:
            raise SourceError(place, f"{name} is not a net's name in brackets")
        if not name[0].isupper():
            return Item(name.lower() if name.isascii() else anyascii(name).lower(), False, optional, repeats)
        if name not in self.awaited:
            # No net's name has a space in it, so this key can't clash.
            macro = self.awaited[name] = Net(f"{name} {len(self.grammar.nets)}", place, is_macro=True)
            self.grammar.nets[macro.name] = macro
        return Item(self.awaited[name].name, True, optional, repeats)

    def read_class(self, place: Place, name: str) -> None:
        path = self.folder / f"{name}.class"
        if name not in self.grammar.nets and is_file(path):
            reader = _Reader(self.grammar, self.folder)
            reader.open_net(place, f"[{name}]")
            for member_place, line in read_lines(path):
                try:
                    if line.strip() and line[0] != "#":
                        reader.add_pattern(member_place, line)
                except SourceError as error:
                    self.grammar.report(error)
            reader.close_net()


def read_frames(path: Path, grammar: Grammar) -> None:
    nets: list[str] | None = None
    for place, line in read_lines(path):
        first = next(iter(line.split()), "#")
        if header := re.match(r"\s*(?:FRAME|FUNCTION):\s*(\S*)", line, re.IGNORECASE):
            if not header[1]:
                grammar.report(SourceError(place, "the frame has no name"))
            nets = grammar.frames.setdefault(header[1], [])
        elif first.startswith(";"):
            nets = None
        elif first.startswith("["):
            if not (net := _HEADER.match(first)):
                grammar.report(SourceError(place, f"{first} is not a net's name in brackets"))
            elif nets is None:
                grammar.report(SourceError(place, f"{first} is outside any FRAME:"))
            elif net[1] in grammar.nets:
                nets.append(net[1])
            else:
                grammar.warnings.append(_undefined(net[1], place, grammar))
    if not grammar.frames:
        grammar.report(SourceError(Place(str(path), 1), "there is no FRAME: in this file"))


def _undefined(name: str, place: Place, grammar: Grammar) -> SourceError:
    known = (f"[{key}]" for key, net in grammar.nets.items() if not net.is_macro)
    hint = suggestion(f"[{name}]", known) if len(grammar.warnings) < _MAX_SUGGESTIONS else ""
    return SourceError(place, f"there is no net [{name}]{hint}")


def check_calls(grammar: Grammar) -> None:
    """Warns of undefined nets and left recursion. Call it once the word lists are in."""
    for net in grammar.nets.values():
        for pattern in () if net.is_list else net.patterns:
            for item in pattern.items:
                if item.is_call and item.name not in grammar.nets:
                    grammar.warnings.append(_undefined(item.name, pattern.place, grammar))
    for _, callee, place in grammar.left_recursion(grammar.nullable()):
        cause = f"[{callee}] can begin with itself; left recursion never matches, so use + or put it last"
        grammar.warnings.append(SourceError(place, cause))
