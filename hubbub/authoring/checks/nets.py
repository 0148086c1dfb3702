"""Nets that nothing comes of."""

from hub.errors import suggestion
from hub.mistakes import is_lost, warn
from servers.domain.grammar import universal_nets
from servers.domain.grammar_mistakes import is_library
from servers.domain.references import has_lost
from servers.domain.task import Task, concept_key
from servers.phoenix.grammar import Grammar, Net, is_concept


def check_nets(grammar: Grammar, task: Task) -> None:
    meaningful = _meaningful_nets(grammar, task)
    within_meaningful = grammar.reachable(meaningful)
    parsed = grammar.reachable(grammar.top_level())
    callers = _callers(grammar)
    for name, net in grammar.nets.items():
        if net.is_macro or is_library(net) or _is_excused(net, task):
            continue
        if not net.patterns and not net.is_list:
            warn(net.place, f"[{name}] has no patterns, so it never matches; put them under it, indented")
        elif name not in parsed:
            if not callers.get(name, set()) - parsed.keys() or name in grammar.reachable(net.calls()):
                warn(net.place, f"[{name}] is unused: no frame has it, and no net of a frame calls it")
        elif name in within_meaningful or meaningful & grammar.reachable([name]).keys():
            continue
        elif is_concept(name) and all(_leads_on(caller, meaningful, grammar) for caller in callers.get(name, ())):
            slots = (f"[{slot.name}]" for slot in task.slots())
            hint = suggestion(f"[{name}]", slots) or f"; add a slot [{name.lower()}] to the task file, or remove it"
            warn(net.place, f"[{name}] is unused: no slot takes its value{hint}")
        elif name not in callers:
            hint = "call it from a sentence, or if its words are only polite, put them in [courtesy]"
            warn(net.place, f"[{name}] is unused: no net calls it, and it fills no slot; {hint}")


def _meaningful_nets(grammar: Grammar, task: Task) -> set[str]:
    """Gather the commands, and the concepts that the task names."""
    names = [*task.frames, *(slot.name for slot in task.slots())]
    names += [child.name for slot in task.slots() for child in slot.children]
    keys = set(map(concept_key, names))
    named = (name for name in grammar.nets if concept_key(name) in keys or is_lost(("slot", concept_key(name))))
    return {*(name for name in named if is_concept(name)), *universal_nets(grammar, task)}


def _callers(grammar: Grammar) -> dict[str, set[str]]:
    callers: dict[str, set[str]] = {}
    for name, net in grammar.nets.items():
        for callee in set(net.calls()) - {name}:
            callers.setdefault(callee, set()).add(name)
    return callers


def _leads_on(name: str, meaningful: set[str], grammar: Grammar) -> bool:
    """Tell whether a net reaches a meaningful one. If not it is reported, and those under it need not be."""
    return grammar.nets[name].is_macro or bool(meaningful & grammar.reachable([name]).keys())


def _is_excused(net: Net, task: Task) -> bool:
    """Tell whether a net may go unused, as a word list may that is there so that options' labels are heard."""
    is_labels = net.is_list and any(slot.options or has_lost(slot, "Options") for slot in task.slots())
    reaches_lost = any(is_lost(("undefined", concept_key(name)), ("net", concept_key(name))) for name in net.calls())
    return is_labels or reaches_lost or is_lost(("call", concept_key(net.name)), ("bad line", net.name), net.place)
