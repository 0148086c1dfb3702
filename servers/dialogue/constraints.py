"""What the caller says of a slot without fixing it: exclusions, bounds and alternatives. They add up over turns."""

from typing import Any

from servers.dialogue.context import Constraint, Filled, Form, constraints_on, is_settled, state_of
from servers.dialogue.holding import describes
from servers.dialogue.situation import Situation
from servers.domain.conditions import can_search_by
from servers.domain.task import Frame, Slot

LOWER = ("after", "at_least", "between")
UPPER = ("before", "at_most", "between")
EXCLUSIONS = ("not", "not_between")
# Past this many on a slot, the oldest is forgotten.
MOST_CONSTRAINTS = 12


def constrain(situation: Situation, slot: Slot, relation: str, values: list[Filled]) -> None:
    """Add a constraint. `reconcile` then fits it to the rest, once its values have been resolved."""
    constraints = situation.form.setdefault("constraints", {}).setdefault(slot.name, [])
    constraints.append(Constraint(relation=relation, values=values, turn=situation.context["turn"], is_new=True))
    del constraints[:-MOST_CONSTRAINTS]


def lift(form: Form, name: str, lifted: list[Constraint]) -> bool:
    """Take away some of a slot's constraints, and tell whether there were any."""
    kept = [one for one in constraints_on(form, name) if not any(one is other for other in lifted)]
    if kept:
        form["constraints"][name] = kept
    elif lifted:
        del form["constraints"][name]
    return bool(lifted)


def lift_earlier(situation: Situation, slot: Slot) -> bool:
    """Take away a slot's constraints, but not those of this turn: "any day but Friday" keeps one."""
    earlier = [one for one in constraints_on(situation.form, slot.name) if one["turn"] < situation.context["turn"]]
    return lift(situation.form, slot.name, earlier)


def is_met(frame: Frame, slot: Slot, constraint: Constraint, filled: Filled) -> bool:
    relation, values = constraint["relation"], constraint["values"]
    if relation in ("not", "one_of"):
        return any(_is_the_same(frame, slot, named, filled) for named in values) == (relation == "one_of")
    key = slot.type.sort_key(filled["value"])
    low, high = (slot.type.sort_key(named["value"]) for named in (values[0], values[-1]))
    tests = {"before": key < low, "after": key > high, "at_most": key <= high, "at_least": key >= low}
    return bool(tests.get(relation, (low <= key <= high) == (relation == "between")))


def _is_the_same(frame: Frame, slot: Slot, named: Filled, filled: Filled) -> bool:
    """An airport is not its whole city. A weekday is each such day, and "milk" is every kind."""
    if slot.lookup and named["parts"].keys() != filled["parts"].keys():
        return False
    if named["value"] == filled["value"]:
        return True
    words = str(named.get("said", named["value"])).lower()
    if slot.type.is_resolved:
        return slot.type.recurs(words) and describes(words.removesuffix("s"), frame, slot, filled)
    return describes(words, frame, slot, filled)


def allows(frame: Frame, form: Form, slot: Slot, value: Any) -> bool:
    filled = Filled(value=value, parts={}, turn=0, confidence=1.0)
    return all(is_met(frame, slot, constraint, filled) for constraint in constraints_on(form, slot.name))


def bounds_of(form: Form, name: str) -> list[Any]:
    """Give the least and the most that a slot's value has been said to be. Either may be None."""
    known = [one for one in constraints_on(form, name) if all(map(is_settled, one["values"]))]
    return [
        next((one["values"][0]["value"] for one in known if one["relation"] in LOWER), None),
        next((one["values"][-1]["value"] for one in known if one["relation"] in UPPER), None),
    ]


def start_of(form: Form, slot: Slot) -> Any:
    """Give the value that a slot with After: counts from. Until the other slot is fixed, that is its least."""
    return state_of(form).get(slot.after.slot, bounds_of(form, slot.after.slot)[0]) if slot.after else None


def reconcile(situation: Situation) -> None:
    """Where a slot's value and its constraints disagree, let what was said last stand."""
    form, frame = situation.form, situation.frame
    for name in list(form.get("constraints", ())):
        slot = frame.slots[name]
        for constraint in [one for one in constraints_on(form, name) if one.pop("is_new", False)]:
            _take_in(situation, slot, constraint)
        filled = form["slots"].get(name)
        if filled and is_settled(filled):
            # A choice among values has been made, unless this is only a day being tried.
            spent = () if "days_left" in filled else ("one_of",)
            earlier = constraints_on(form, name)
            lift(form, name, [c for c in earlier if c["relation"] in spent or not is_met(frame, slot, c, filled)])


def _take_in(situation: Situation, slot: Slot, constraint: Constraint) -> None:
    form, frame = situation.form, situation.frame
    relation, values = constraint["relation"], constraint["values"]
    if relation == "one_of":
        values[:] = {str(value["value"]): value for value in values}.values()
    elif relation == "between":
        values.sort(key=lambda value: slot.type.sort_key(value["value"]))
    if relation in ("one_of", "between") and values[0]["value"] == values[-1]["value"]:
        # It was one value, said in two ways.
        lift(form, slot.name, [constraint])
        form["slots"][slot.name] = values[0]
        return
    earlier = constraints_on(form, slot.name)
    earlier = earlier[: next(at for at, one in enumerate(earlier) if one is constraint)]
    lift(form, slot.name, [old for old in earlier if _is_overruled(frame, slot, old, constraint)])
    # That a day is not in the past goes without saying.
    constraint["echo"] = (relation, values[0]["value"]) != ("at_least", situation.now[:10])
    is_searchable = can_search_by(frame, slot, relation)
    if filled := form["slots"].get(slot.name):
        is_reopened = relation not in EXCLUSIONS and not is_searchable and filled["turn"] < constraint["turn"]
        if is_reopened or "days_left" in filled or not is_met(frame, slot, constraint, filled):
            del form["slots"][slot.name]
            constraint["displaced"] = True
        elif "previous" in filled and not is_met(frame, slot, constraint, filled["previous"]):
            # Where "not Tuesday, Wednesday" replaces Tuesday, Wednesday is all that needs saying.
            del constraint["echo"]
    if not (relation in EXCLUSIONS or is_searchable or slot.required or slot.name in form["slots"]):
        situation.context["changing"] = slot.name


def _is_overruled(frame: Frame, slot: Slot, old: Constraint, new: Constraint) -> bool:
    """Tell whether a new constraint repeats an old one, takes its place, or can't hold together with it."""
    was, now = old["relation"], new["relation"]
    if now in EXCLUSIONS:
        if was == "one_of":
            old["values"] = [value for value in old["values"] if is_met(frame, slot, new, value)]
        is_repeated = was == now and [v["value"] for v in old["values"]] == [v["value"] for v in new["values"]]
        return is_repeated or not old["values"]
    if was in EXCLUSIONS:
        return now == "one_of" and not all(is_met(frame, slot, old, value) for value in new["values"])
    if "one_of" in (was, now) or now == "between":
        return True
    if was == "between":
        # "Next week" and then "after Tuesday" leave the end of that week.
        other_end = old["values"][-1 if now in LOWER else 0]
        old["relation"], old["values"] = "at_most" if now in LOWER else "at_least", [other_end]
        return not is_met(frame, slot, new, other_end)
    return (was in LOWER) == (now in LOWER) or not is_met(frame, slot, new, old["values"][0])


def reported(frame: Frame, form: Form) -> dict[str, list[dict[str, Any]]]:
    """Give a form's constraints as a turn shows them. A number is less or more than another, not before or after."""
    shown: dict[str, list[dict[str, Any]]] = {}
    for name, constraints in form.get("constraints", {}).items():
        for constraint in constraints:
            values = [value["value"] for value in constraint["values"]]
            relation = public_relation(frame.slots[name], constraint)
            is_a_list = relation in ("one_of", "between", "not_between")
            shown.setdefault(name, []).append({"relation": relation, "value": values if is_a_list else values[0]})
    return shown


def public_relation(slot: Slot, constraint: Constraint) -> str:
    of_amounts = {"before": "less_than", "after": "more_than"} if slot.type.is_quantity else {}
    return of_amounts.get(constraint["relation"], constraint["relation"])
