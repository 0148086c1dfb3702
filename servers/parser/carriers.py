"""The words that a domain's grammar shows to be harmless."""

from servers.domain.grammar_mistakes import is_library
from servers.phoenix.grammar import Grammar, is_concept


def carrier_words(grammar: Grammar) -> frozenset[str]:
    """Gather the words that stand around values, as "brew" and "leaving" do.

    A word of a value is not among them, since skipping the "iced" of "an iced latte" would change the order.
    """
    words: set[str] = set()
    seen: set[str] = set()
    waiting = grammar.top_level()
    while waiting:
        net = grammar.nets.get(waiting.pop())
        if not net or net.name in seen or net.is_list or is_library(net):
            continue
        seen.add(net.name)
        below = grammar.reachable(net.calls()).values()
        if net.is_macro or not is_concept(net.name) or any(is_concept(n.name) and not n.is_macro for n in below):
            words.update(item.name for pattern in net.patterns for item in pattern.items if not item.is_call)
            waiting += net.calls()
    return frozenset(words)
