"""The whole grammar of a domain: its own file, the universal commands, and word lists from its data."""

from hub.errors import suggestion
from hub.mistakes import is_collecting, is_lost, lose, report
from hub.sources import is_file
from servers.domain.examples.nets import add_phrases, add_values, counts_a_party, units_of
from servers.domain.files import Domain
from servers.domain.grammar_mistakes import LIBRARY, check_grammar, is_library
from servers.domain.slot_types import grammar_lines, start_of_grammar
from servers.domain.task import Frame, Task, concept_key
from servers.domain.word_lists import add_lists
from servers.english.normalise import spoken_words
from servers.phoenix.grammar import Grammar, Item, Net, Pattern, is_concept
from servers.phoenix.reader import read_frames, read_grammar, read_grammar_lines
from servers.slots.base import SlotType
from servers.slots.built_in import COUNTS, DIGITS, MOMENTS

_UNIVERSAL_NETS = (
    "withheld_consent",
    *"Yes No Help Repeat Restart Goodbye Change Any Not Slot_Name Backchannel courtesy".split(),
    *"Go_Back Status Hold Cancel Operator Done".split(),
)
_COMMAND_LIKELIHOOD = 0.3
_UNASKED_DETAIL = 0.02
_PARTIES = 0.02
_LIKELIHOODS = {
    "Yes": 1.5,
    "No": 1.5,
    "Backchannel": 3.0,
    "Spelling": 0.01,
    "Digits": 0.1,
    "Enough": 0.1,
    "follow_up": 0.3,
    "withheld_consent": 0.02,
    "opting_out": _COMMAND_LIKELIHOOD,
    "no_recording": _COMMAND_LIKELIHOOD,
}


def load_grammar(domain: Domain) -> Grammar:
    """Put a domain's whole grammar together, and report its mistakes, even those that Phoenix lets pass."""
    grammar = read_grammar(LIBRARY / "universal.gra", into=Grammar(problems=[] if is_collecting() else None))
    if domain.grammar_file:
        read_grammar(domain.grammar_file, [LIBRARY], into=grammar)
    for slot_type in domain.task.types():
        _add_type(grammar, slot_type)
    if any(slot.dial for slot in domain.task.slots()):
        _add_type(grammar, DIGITS)
    if any(map(domain.task.is_spelled, domain.task.slots())):
        read_grammar(LIBRARY / "letters.gra", into=grammar)
    if domain.task.outgoing:
        read_grammar(LIBRARY / "opting_out.gra", into=grammar)
    if domain.task.notice:
        read_grammar(LIBRARY / "no_recording.gra", into=grammar)
    if domain.has_only_examples:
        _add_counts(grammar, domain)
    if any(frame.purpose != "read" for frame in domain.task.frames.values()):
        _add_amending(grammar)
    _respell_words(grammar)
    _add_task_words(grammar, domain.task)
    add_lists(grammar, domain)
    if domain.task.examples:
        add_values(grammar, domain.task, domain.examples)
    universal = universal_nets(grammar, domain.task)
    grammar.likelihoods = dict.fromkeys(_UNIVERSAL_NETS, _COMMAND_LIKELIHOOD) | _LIKELIHOODS
    grammar.likelihoods |= {kind.concept: _UNASKED_DETAIL for kind in domain.task.types() if kind.is_open}
    grammar.resolved = _resolved_concepts(grammar, domain.task)
    frames_file = domain.grammar_file and domain.grammar_file.with_suffix(".frames")
    if frames_file and is_file(frames_file):
        read_frames(frames_file, grammar)
    else:
        _derive_frames(grammar, domain, universal)
    # In every frame, so that a command never counts as a change of frame, and first, so that it loses ties.
    for nets in grammar.frames.values():
        nets[:0] = universal
    check_grammar(grammar, domain.task)
    if domain.task.examples:
        add_phrases(grammar, domain.task, domain.examples)
    return grammar


def _add_type(grammar: Grammar, slot_type: SlotType) -> None:
    """Add a slot type's nets, unless the domain has written the type's concept itself."""
    if slot_type.concept in grammar.nets:
        return
    before = set(grammar.nets)
    read_grammar_lines(grammar_lines(slot_type, LIBRARY), LIBRARY, grammar)
    missing = ("net", concept_key(slot_type.concept))
    if slot_type.concept not in grammar.nets and not is_lost(missing):
        lose(missing)
        added = [name for name, net in grammar.nets.items() if name not in before and not is_library(net)]
        lose(*(("call", concept_key(name)) for name in added))
        wanted = f"[{slot_type.concept}]"
        hint = suggestion(wanted, (f"[{name}]" for name in added))
        report(start_of_grammar(slot_type), f"the slot type {slot_type.name} has no net {wanted}{hint}")


def _add_counts(grammar: Grammar, domain: Domain) -> None:
    """Let a number be "two tickets" or "me and my wife", if the examples count such things."""
    number = grammar.nets.get("Number")
    if number and counts_a_party(domain.task, domain.examples):
        read_grammar(LIBRARY / "parties.gra", into=grammar)
        number.patterns.append(Pattern((Item("head_count", is_call=True),), number.place, _PARTIES))
    for unit in units_of(domain.task, domain.examples) if number else ():
        items = Item("below_thousand", is_call=True), Item(unit)
        grammar.nets["Number"].patterns.append(Pattern(items, grammar.nets["Number"].place, weight=0))


def _add_amending(grammar: Grammar) -> None:
    read_grammar(LIBRARY / "amending.gra", into=grammar)
    for command, wording in (("Change", "moving"), ("Cancel", "calling_off")):
        net = grammar.nets[command]
        net.patterns.append(Pattern((Item(wording, is_call=True),), net.place))


def _respell_words(grammar: Grammar) -> None:
    """Normalise the words of patterns, such as `e-mail` and `12`, as input is normalised."""
    for net in list(grammar.nets.values()):
        for index, pattern in enumerate(net.patterns):
            is_open = len(pattern.items) > 1 and pattern.items[-1] == Item("...") and not net.is_macro
            items = tuple(_respell(item, pattern, grammar) for item in pattern.items[: -1 if is_open else None])
            net.patterns[index] = pattern._replace(items=items, is_open=is_open)


def _respell(item: Item, pattern: Pattern, grammar: Grammar) -> Item:
    if item.is_call or item.name in ("<s>", "</s>"):
        return item
    if item.name.endswith(("*", "+", "?")):
        report(pattern.place, f"{item.name}: a * or + goes before its word")
        return item._replace(name=item.name.rstrip("*+?"))
    words = spoken_words(item.name)
    if not words:
        hint = "; it goes last in a net's own pattern, after something else" * (item.name == "...")
        report(pattern.place, f"{item.name} is not a word that can be said{hint}")
        return item._replace(optional=True)
    if len(words) == 1:
        return item._replace(name=words[0])
    key = f"spelling {item.name}"
    grammar.nets[key] = Net(key, pattern.place, [Pattern(tuple(map(Item, words)), pattern.place)], is_macro=True)
    return item._replace(name=key, is_call=True)


def universal_nets(grammar: Grammar, task: Task) -> list[str]:
    """List the nets of the commands, less those that the task gives no use for."""
    nets = list(_UNIVERSAL_NETS)
    nets += ["follow_up", "Enough", "Choice", "More", "Describe"] * task.has_queries
    has_choices = any(frame.only_asks or frame.identity for frame in task.frames.values()) or any(
        net.reserve or pattern.choices for net in grammar.nets.values() for pattern in net.patterns
    )
    if not task.has_queries and (
        has_choices or task.answers or any(slot.open_type and slot.open_type.is_ambiguous for slot in task.slots())
    ):
        nets.append("Choice")
    nets += ["no_recording"] * bool(task.notice)
    nets += ["Another"] * any(frame.gathers for frame in task.frames.values())
    nets += ["opting_out"] * bool(task.outgoing)
    nets += ["That"] * any(slot.points for slot in task.slots())
    return nets + [name for name in ("Compare", "Question", "Spelling") if name in grammar.nets]


def concept_nets(grammar: Grammar) -> dict[str, str]:
    """Give the name of each concept's net, by its `concept_key`."""
    return {concept_key(name): name for name, net in grammar.nets.items() if is_concept(name) and not net.is_macro}


def _resolved_concepts(grammar: Grammar, task: Task) -> set[str]:
    names = [name for slot in task.slots() if slot.type.is_resolved for name in slot.concepts]
    keys = set(map(concept_key, (*names, *COUNTS, *MOMENTS)))
    return {name for key, name in concept_nets(grammar).items() if key in keys}


def _add_task_words(grammar: Grammar, task: Task) -> None:
    """Add what the task file's Called:, Less:, More: and Tells: lines let callers say."""
    subjects = task.subjects() if len(task.frames) > 1 else list(task.slots())
    phrases = {
        "Slot_Name": [name for subject in subjects for name in subject.names],
        "Compare": [phrase for subject in task.subjects() for phrase in subject.comparisons],
        "Question": [phrase for subject in task.subjects() for phrase in subject.tells],
    }
    nets = concept_nets(grammar)
    for frame in task.frames.values():
        phrases[nets.get(concept_key(frame.name), frame.name[0].upper() + frame.name[1:])] = frame.called
    grammar.add_list("Slot_Name", grammar.nets["Change"].place, ())
    for net, said in phrases.items():
        if entries := dict.fromkeys(" ".join(spoken_words(phrase)) for phrase in said):
            grammar.add_list(net, grammar.nets["Change"].place, ((entry.split(), entry) for entry in entries))


def _derive_frames(grammar: Grammar, domain: Domain, universal: list[str]) -> None:
    """Give each frame its top-level nets: the concepts that the task names, and the nets that none calls."""
    called = {callee for net in grammar.nets.values() for callee in net.calls() if callee != net.name}
    taken = set(universal)
    roots = [
        name
        for name, net in grammar.nets.items()
        if name not in called | taken and not net.is_macro and not is_library(net)
    ]
    named = {frame.name: _named_concepts(frame, grammar) for frame in domain.task.frames.values()}
    reached = {root: grammar.reachable([root]).keys() for root in roots}
    for frame, concepts in named.items():
        own = [root for root in roots if reached[root] & concepts and root not in concepts]
        # Later nets win ties, so a slot's own concept goes last.
        grammar.frames.setdefault(frame, []).extend([*own, *reversed(concepts)])
        taken.update(grammar.frames[frame])
    for nets in grammar.frames.values():
        nets[:0] = [root for root in roots if root not in taken]


def _named_concepts(frame: Frame, grammar: Grammar) -> list[str]:
    nets = concept_nets(grammar)
    children = sorted((child for slot in frame.slots.values() for child in slot.children), key=lambda c: not c.fills)
    names = [*frame.slots, *(child.name for child in children), frame.name]
    return list(dict.fromkeys(nets[concept_key(name)] for name in names if concept_key(name) in nets))
