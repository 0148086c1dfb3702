"""Gives slots that take the same values a child in common, as a grammar's author would with [City]."""

from collections.abc import Sequence

from servers.domain.examples.labels import marked
from servers.domain.examples.reader import Examples
from servers.domain.task import Child, Slot, Task, concept_key


def share_values(task: Task, examples: Examples) -> None:
    """Join the slots whose lists have the same query, or with no list, whose marks have the same entity.

    A value that is said alone, as in "no, Austin", can then go to either.
    """
    entities: dict[str, set[str]] = {}
    for _, mark, slot in marked(task, examples.sentences):
        entities.setdefault(slot.name, set()).add(concept_key(mark.entity))
    alike: dict[str, list[Slot]] = {}
    for slot in task.slots():
        queries = [(words.query.parts, words.spoken) for words in task.lists if slot.takes(words.net)]
        source: Sequence[object] = queries or sorted(entities.get(slot.name, ()))
        if source and not (slot.children or slot.type.is_resolved or slot.options or slot.answers):
            alike.setdefault(repr(source), []).append(slot)
    for slots in alike.values():
        names = list(dict.fromkeys(slot.name.title() for slot in slots))
        if len(names) < 2:
            continue
        shared = "_Or_".join(names)
        own = [words._replace(net=shared) for words in task.lists if slots[0].takes(words.net)]
        task.lists[:] = [*(words for words in task.lists if not any(slot.takes(words.net) for slot in slots)), *own]
        for slot in slots:
            slot.children.append(Child(slot.place, shared, fills=True))
