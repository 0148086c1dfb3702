"""A parse in Phoenix's full and extracted forms, as an outline for people, and as concepts for the dialogue."""

from collections.abc import Iterator

from servers.messages.meanings import Concept
from servers.phoenix.grammar import is_concept
from servers.phoenix.search import Parse, Parser
from servers.phoenix.trees import Node


def _walk(tree: Node) -> Iterator[tuple[Node, bool]]:
    """Visit each node on entering (True) and leaving. It is a loop, since recursive nets make very deep trees."""
    stack = [(tree, True)]
    while stack:
        node, entering = stack.pop()
        yield node, entering
        if entering:
            stack.append((node, False))
            stack += [(child, True) for child in reversed(node.children)]


def full_form(parse: Parse) -> list[str]:
    # Each token has two pieces: the nets that open before it, and itself with those that close after it.
    pieces = [""] * (2 * len(parse.tokens))
    pieces[3:-2:2] = [f" {word.upper()}" for word in parse.tokens[1:-1]]
    lines = []
    for frame, tree in parse.slots:
        waiting = [tree]
        for net, start, end, children, _ in waiting:
            pieces[2 * start] += f" [{net.name}] ("
            pieces[2 * end - 1] += " )"
            waiting += children
        lines.append(f"{frame}:{''.join(pieces[2 * tree.start : 2 * tree.end])[1:]}")
    return lines


def _words(node: Node, parse: Parse) -> str:
    return " ".join(parse.tokens[node.start or 1 : node.end if node.end < len(parse.tokens) else -1])


def _canonical(node: Node) -> str | None:
    """The value that a word list or a `[_value]` net gives this node."""
    if (value := node.pattern.value) is not None or not node.children:
        return value
    first = node.children[0]
    if first.net.name.startswith("_"):
        return "_".join([part.replace("_", " ") for part in first.net.name[1:].split("__")])
    return first.pattern.value


def _choices(node: Node) -> tuple[str, ...]:
    """The values that the words could have, where `_canonical` gives the first of several."""
    listed = node.children[0] if node.children else node
    return listed.pattern.choices


def extracted_form(parse: Parse, parser: Parser) -> list[str]:
    lines = []
    for frame, tree in parse.slots:
        line, waiting = "", [tree]
        concept_end = 0  # Of the last outermost concept.
        while waiting:
            node = waiting.pop()
            name = node.net.name
            if is_concept(name):
                if node.start >= concept_end:
                    if concept_end:
                        lines.append(f"{frame}:{line}".rstrip())
                        line = ""
                    concept_end = node.end
                line += f"[{name}]."
                if parser.is_leaf(name):
                    line += f"{_canonical(node) or _words(node, parse).upper()} "
                    continue
            elif name[0] == "_":
                line += f"{name[1:]} "
            if node.children:
                waiting += node.children[::-1]
        lines.append(f"{frame}:{line}".rstrip())
    return lines


def outline(parse: Parse) -> list[str]:
    """Show the trees, indented. A net with no net inside it has its words on its own line."""
    lines = []
    for frame, tree in parse.slots:
        depth, at = 0, tree.start
        for node, entering in _walk(tree):
            upto = node.start if entering else node.end
            if words := _words(node._replace(start=at, end=upto), parse):
                if entering or node.children:
                    lines.append("  " * depth + words)
                else:
                    lines[-1] += f" {words}"
            if entering:
                lines.append(f"{'  ' * depth or f'{frame}:'}[{node.net.name}]")
            depth, at = depth + (1 if entering else -1), upto
    return lines


def concepts(parse: Parse) -> list[Concept]:
    """Reduce the trees to their concepts. A concept inside one of the same name is part of it."""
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
                if choices := _choices(node):
                    concept["choices"] = list(choices)
                (open_concepts[-1][1]["children"] if open_concepts else outermost).append(concept)
                open_concepts.append((node, concept))
    return outermost


def covered_words(parse: Parse) -> list[int]:
    return [place for _, tree in parse.slots for place in _places(tree, parse)]


def skipped_words(parse: Parse) -> list[int]:
    """List the places of the words in no slot. Those that are in `parse.places` are known to the grammar."""
    return sorted(set(range(parse.places[-1])).difference(*[_places(tree, parse) for _, tree in parse.slots]))


def _places(node: Node, parse: Parse) -> list[int]:
    return parse.places[node.start or 1 : node.end if node.end < len(parse.tokens) else -1]
