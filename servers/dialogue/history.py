"""Copies of the caller's plan: to go back to, to tell progress by, and to fit to a task that has been edited."""

import copy

from servers.dialogue.context import Context, Form, Part, Plan, forms_in, is_settled, new_form
from servers.domain.task import Task

MOST_STEPS_BACK = 5


def plan_of(context: Context) -> Plan:
    """Copy the plan. Rows on offer are left out, since they can be found again."""
    forms = {name: _without_rows(form) for name, form in context["forms"].items()}
    return copy.deepcopy(Plan(focus=context["focus"], forms=forms, parts=context["parts"], later=context["later"]))


def _without_rows(form: Form) -> Form:
    offers = form["offers"].items()
    return {**form, "offers": {name: {**offer, "rows": []} for name, offer in offers if name in form["slots"]}}


def differs(one: Plan, other: Plan) -> bool:
    return _outline(one) != _outline(other)


def _outline(plan: Plan) -> object:
    return plan["focus"], len(plan["later"]), [(name, _gist(form)) for name, form in forms_in(plan)]


def _gist(form: Form) -> object:
    values = {name: (filled["value"], filled.get("row"), is_settled(filled)) for name, filled in form["slots"].items()}
    limits = {name: [(c["relation"], c["values"]) for c in on] for name, on in form.get("constraints", {}).items()}
    return values, limits, form["views"], [form.get(mark) for mark in ("wanted", "confirmed", "closed", "declined")]


def remember(context: Context, plan: Plan) -> None:
    """Keep a plan to go back to, unless one of its values still waited for a yes."""
    if all(is_settled(filled) for form in plan["forms"].values() for filled in form["slots"].values()):
        context["history"] = [*context["history"], plan][-MOST_STEPS_BACK:]


def go_back(context: Context) -> bool:
    now = plan_of(context)
    while context["history"]:
        if differs(plan := context["history"].pop(), now):
            adopt(context, plan)
            return True
    return False


def adopt(context: Context, plan: Plan) -> None:
    context["focus"], context["forms"] = plan["focus"], plan["forms"]
    context["parts"], context["later"] = plan["parts"], plan["later"]
    context["said"], context["tries"] = [], {}


def fit_to_task(context: Context, task: Task) -> None:
    """Forget the frames and slots that the task no longer has."""
    for plan in (context, *context["history"]):
        plan["forms"] = {name: form for name, form in plan["forms"].items() if name in task.frames}
        plan["parts"] = [part for part in plan["parts"] if _is_a_part(part, task)]
        if plan["focus"] not in task.frames:
            plan["focus"] = task.first.name
            plan["forms"].setdefault(task.first.name, new_form())
        for name, form in forms_in(plan):
            _fit_form(form, task, name)
    if any(at >= len(context["parts"]) for at in context.get("which", {}).get("parts", ())):
        del context["which"]
    topics = {f"{name}.{slot}" for name, frame in task.frames.items() for slot in ("", *frame.slots)}
    context["tries"] = {topic: count for topic, count in context["tries"].items() if topic in topics}
    context["said"] = [
        act
        for act in context["said"]
        if (frame := task.frames.get(act["frame"])) and ("slot" not in act or act["slot"] in frame.slots)
    ]


def _is_a_part(part: Part, task: Task) -> bool:
    return part["frame"] in task.frames and bool(task.frames[part["frame"]].part_of)


def _fit_form(form: Form, task: Task, name: str) -> None:
    frame = task.frames[name]
    sources = {"": frame, **frame.slots}
    form["slots"] = {slot: filled for slot, filled in form["slots"].items() if slot in frame.slots}
    form["offers"] = {slot: offer for slot, offer in form["offers"].items() if slot in sources}
    for slot in form.get("constraints", {}).keys() - frame.slots.keys():
        del form["constraints"][slot]
    views = [(slot, view) for slot, view in form["views"].items() if slot in sources]
    form["views"] = {slot: v for slot, v in views if "neighbour" in v or v["phrase"] in sources[slot].comparisons}
