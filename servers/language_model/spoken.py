"""The part of a grammar that a recognizer listens for. Patterns of weight 0 are only understood."""

from dataclasses import replace

from servers.phoenix.grammar import Grammar, Net, Pattern


def spoken_part(grammar: Grammar) -> Grammar:
    """A copy without the patterns of weight 0, nor anything that cannot be said without one."""
    sayable = _sayable(grammar)
    nets = {name: _pruned(net, sayable) for name, net in grammar.nets.items() if name in sayable}
    frames = {frame: [name for name in names if name in sayable] for frame, names in grammar.frames.items()}
    return replace(grammar, nets=nets, frames=frames)


def _sayable(grammar: Grammar) -> set[str]:
    found: set[str] = set()
    while more := {
        name
        for name, net in grammar.nets.items()
        if name not in found and any(_can_be_said(pattern, found) for pattern in net.patterns)
    }:
        found |= more
    return found


def _can_be_said(pattern: Pattern, sayable: set[str]) -> bool:
    return pattern.weight != 0 and all(not i.is_call or i.optional or i.name in sayable for i in pattern.items)


def _pruned(net: Net, sayable: set[str]) -> Net:
    patterns = [
        pattern._replace(items=tuple(item for item in pattern.items if not item.is_call or item.name in sayable))
        for pattern in net.patterns
        if _can_be_said(pattern, sayable)
    ]
    return replace(net, patterns=patterns)
