"""Takes a found record up again in the frame that saved it, to be changed or cancelled."""

from servers.dialogue.context import Part, is_blank, snapshot
from servers.dialogue.hinting import new_values
from servers.dialogue.merge import merge, usable
from servers.dialogue.parts import about, focus_on, parts_of, reopen
from servers.dialogue.retrieval import hold_chosen_rows
from servers.dialogue.searching import go_home
from servers.dialogue.situation import Situation
from servers.dialogue.stored import form_of, parts_in
from servers.domain.task import Frame
from servers.messages.queries import Amendment


def load(situation: Situation, parts: list[Part]) -> None:
    """Put the record that the frame in focus has found, with its `parts`, in its saver's form, and turn to that."""
    context, finder, saver, record = situation.context, situation.frame, situation.saver, situation.form["found"]
    assert finder.purpose != "read"
    content = record["content"]
    del context["forms"][finder.name]
    discard(situation, saver)
    form = context["forms"][saver.name] = form_of(saver, content)
    form["amends"] = Amendment(action=finder.purpose, reference=record["reference"], previous=content)
    form["amends"]["if_unchanged"] = not (saver.records or saver.sends[finder.purpose])
    # It keeps the PIN that it has.
    form["declined"] = form["closed"] = form["wanted"] = True
    context["parts"] += parts if saver.gathers else []
    context["focus"], context["history"] = saver.name, []
    if "result" in content:
        context.setdefault("results", {})[saver.name] = content["result"]
    hold_chosen_rows(situation, saver, form)
    for part in parts_of(situation, saver):
        hold_chosen_rows(situation, situation.task.frames[part["frame"]], part["form"])
    form["was"] = _contents(situation, saver)


def begin_change(situation: Situation) -> None:
    """Take up the found record, say what it is, and apply what the caller has already said it should become."""
    context, saver = situation.context, situation.saver
    parts = parts_in(situation.task, saver, situation.form["found"])
    wanted = new_values(situation, situation.form.get("hints", []), parts)
    load(situation, parts)
    context["remarks"] += [about(part, "summary") for part in parts]
    frames = [situation.task.frames[part["frame"]] for part in context["parts"]]
    if takers := [at for at, frame in enumerate(frames) if frame.part_of is saver and any(usable(frame, wanted))]:
        reopen(situation, takers[0])
    merge(situation, wanted, None, correcting=True)


def is_unchanged(situation: Situation) -> bool:
    """Tell whether the frame in focus is a record being changed, which is still as it was saved."""
    return "amends" in situation.form and situation.form["was"] == _contents(situation, situation.frame)


def _contents(situation: Situation, saver: Frame) -> dict[str, object]:
    forms = [situation.context["forms"][saver.name], *(part["form"] for part in parts_of(situation, saver))]
    return {"forms": [{name: value for name, (value, _) in snapshot(form).items()} for form in forms]}


def is_under_way(situation: Situation, saver: Frame) -> bool:
    """Tell whether the caller has begun a saver's form or one of its parts, and it is not saved yet."""
    forms = situation.context["forms"]
    if forms.get(saver.name, {"finished": False}).get("finished"):
        return False
    begun = [forms[name] for name in saver.with_parts if name in forms]
    begun += [part["form"] for part in parts_of(situation, saver)]
    return any(not is_blank({**form, "wanted": False}) for form in begun)


def discard(situation: Situation, saver: Frame) -> None:
    """Forget a saver's form with all of its parts."""
    context, names = situation.context, saver.with_parts
    context["forms"] = {name: form for name, form in context["forms"].items() if name not in names}
    context["parts"] = [part for part in context["parts"] if part["frame"] not in names]


def leave(situation: Situation) -> None:
    """Give up finding or changing a record, and go back to what else is under way, or to the first frame."""
    context, frame = situation.context, situation.frame
    discard(situation, frame.part_of or frame)
    context.pop("changing", None)
    context["said"], context["history"] = [], []
    if situation.task.first.prompt:
        go_home(situation)
    else:
        focus_on(situation, situation.task.first)
