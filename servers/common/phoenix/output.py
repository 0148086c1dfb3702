"""A parse in Phoenix's full and extracted forms, and as concepts for the dialogue."""

import re
from collections.abc import Iterator

from servers.common.messages import Concept
from servers.common.phoenix.grammar import is_concept
from servers.common.phoenix.network import Node
from servers.common.phoenix.search import Parse, Parser


def _walk(tree: Node) -> Iterator[tuple[Node, bool]]:
    """Each node on entering (True) and leaving. A loop, since recursive nets make very deep trees."""
    stack = [(tree, True)]
    while stack:
        node, entering = stack.pop()
        yield node, entering
        if entering:
            stack.append((node, False))
            stack += [(child, True) for child in reversed(node.children)]


def full_form(parse: Parse) -> list[str]:
    lines = []
    for frame, tree in parse.slots:
        parts, at = [], tree.start
        for node, entering in _walk(tree):
            upto = node.start if entering else node.end
            parts += [word.upper() for word in parse.tokens[at:upto] if word not in ("<s>", "</s>")]
            parts.append(f"[{node.net.name}] (" if entering else ")")
            at = upto
        lines.append(f"{frame}:{' '.join(parts)}")
    return lines


def _words(node: Node, parse: Parse) -> str:
    return " ".join(word for word in parse.tokens[node.start : node.end] if word not in ("<s>", "</s>"))


def _canonical(node: Node) -> str | None:
    """The value that a word list or a `[_value]` net gives this node."""
    if (value := node.net.patterns[node.pattern].value) is not None or not node.children:
        return value
    first = node.children[0]
    if first.net.name.startswith("_"):
        return re.sub("__?", lambda marks: " " if marks[0] == "_" else "_", first.net.name[1:])
    return first.net.patterns[first.pattern].value


def extracted_form(parse: Parse, parser: Parser) -> list[str]:
    lines = []
    for frame, tree in parse.slots:
        line, depth, has_concept = "", 0, False
        leaf: Node | None = None
        for node, entering in _walk(tree):
            name = node.net.name
            if leaf and node is not leaf:
                continue
            if is_concept(name) and not entering:
                depth, leaf = depth - 1, None
            elif is_concept(name):
                if has_concept and not depth:
                    lines.append(f"{frame}:{line}".rstrip())
                    line = ""
                line, depth, has_concept = f"{line}[{name}].", depth + 1, True
                if parser.is_leaf(name):
                    leaf = node
                    line += f"{_canonical(node) or _words(node, parse).upper()} "
            elif entering and name.startswith("_"):
                line += f"{name[1:]} "
        lines.append(f"{frame}:{line}".rstrip())
    return lines


def concepts(parse: Parse) -> list[Concept]:
    """The trees with only their concepts. A concept inside one of the same name is part of it."""
    outermost: list[Concept] = []
    for _, tree in parse.slots:
        open_concepts: list[tuple[Node, Concept]] = []
        for node, entering in _walk(tree):
            name = node.net.name
            if not entering:
                if open_concepts and open_concepts[-1][0] is node:
                    open_concepts.pop()
            elif is_concept(name) and all(name != concept["name"] for _, concept in open_concepts):
                value = _canonical(node) or _words(node, parse)
                concept = Concept(name=name, value=value, words=_places(node, parse), children=[])
                (open_concepts[-1][1]["children"] if open_concepts else outermost).append(concept)
                open_concepts.append((node, concept))
    return outermost


def covered_words(parse: Parse) -> list[int]:
    return [place for _, tree in parse.slots for place in _places(tree, parse)]


def _places(node: Node, parse: Parse) -> list[int]:
    return parse.places[max(node.start, 1) : min(node.end, len(parse.tokens) - 1)]
