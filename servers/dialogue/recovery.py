"""What to do when a question gets nowhere. Each setback takes the next step, and the last step ends the call."""

from itertools import takewhile

from servers.dialogue import history
from servers.dialogue.context import is_in_doubt, is_settled, withdraw
from servers.dialogue.handing_over import hand_over
from servers.dialogue.situation import Situation
from servers.messages.acts import Act

ASK_AGAIN, REPHRASE, EXAMPLE, OTHER_MEANS, MOVE_ON, LAST_TRY, HAND_OVER = range(1, 8)


def count_setbacks(situation: Situation) -> None:
    """Count a turn as progress or a setback once its values are known, and act on too many setbacks."""
    context = situation.context
    if (before := context.pop("before", None)) is None:
        return
    setbacks, is_aside, tries = context.pop("setbacks", []), context.pop("aside", False), context["tries"]
    question = context["said"][-1] if context["said"] else None
    if history.differs(before, history.plan_of(context)):
        history.remember(context, before)
        context["misses"] = 0
        for topic in [topic for topic in tries if topic not in setbacks and _is_answered(situation, topic)]:
            del tries[topic]
    elif not is_aside:
        context["misses"] += 1
        setbacks = setbacks or ([_topic_of(question)] if question else [])
    for topic in set(setbacks):
        tries[topic] = tries.get(topic, 0) + 1
    if situation.is_following_steps and not situation.missing():
        # Talk in the background is no reason to stop guiding.
        context["misses"], context["tries"] = 0, {topic: min(count, EXAMPLE) for topic, count in tries.items()}
    elif max([context["misses"], *tries.values()]) >= HAND_OVER:
        situation.remark("give_up")
        hand_over(situation)
    elif any(tries[topic] == MOVE_ON for topic in setbacks if question and topic == _topic_of(question)):
        _move_on(situation)


def _topic_of(question: Act) -> str:
    return f"{question['frame']}.{question.get('slot', '')}"


def _is_answered(situation: Situation, topic: str) -> bool:
    frame, _, slot = topic.partition(".")
    form = situation.context["forms"].get(frame)
    if not form or not slot:
        return True
    if slot in form["slots"]:
        return is_settled(form["slots"][slot])
    return bool(situation.task.frames[frame].slots[slot].options)


def _move_on(situation: Situation) -> None:
    context, form, slot, act = situation.context, situation.form, situation.asked, situation.question["act"]
    if slot and is_in_doubt(form, slot):
        withdraw(form, slot.name)
    context.pop("which", None)
    if context.pop("changing", None) is not None or (slot and slot.name in form["slots"]):
        situation.remark("unchanged", slot)
    elif act == "add":
        form["closed"] = True
    elif slot and act == "present" and slot.name in form["offers"]:
        form["offers"][slot.name].update({"size": 1, "presented": False})  # Yes and no are easier to hear.
    elif slot and slot.is_pin and situation.frame.save:
        form["declined"] = True
    elif slot and any(other is not slot for other in takewhile(lambda other: not other.options, situation.missing())):
        form["skipped"].append(slot.name)
        situation.remark("move_on", slot)


def with_help(situation: Situation, question: Act) -> Act:
    """Give a question as much help as its setbacks call for."""
    context, slot = situation.context, situation.frame.slots.get(question.get("slot", ""))
    tries = context["tries"].get(_topic_of(question), 0)
    step = max(tries, EXAMPLE * context.pop("wants_example", False))
    is_prompt = slot and question["act"] == "prompt"
    begun = context.get("begun")
    if slot and slot.open_type and is_prompt and begun and begun["slot"] == slot.name:
        so_far = None if slot.is_secret else slot.open_type.say_begun(begun["text"])
        return {**question, "details": {"hint": "rest", "value": so_far}}
    is_unlisted = any(
        remark["act"] == "not_listed" and remark["slot"] == question.get("slot") for remark in context["remarks"]
    )
    if is_prompt and is_unlisted and situation.detail("hint") != "spell" and tries < MOVE_ON:
        return {**question, "details": {"hint": "spell", "live": bool(context.get("live"))}}
    if slot and is_prompt and slot.dial and context.get("live") and tries in (ASK_AGAIN, OTHER_MEANS):
        return {**question, "details": {"hint": "dial", "letters": slot.dial}}
    if step <= ASK_AGAIN or question["act"] == "close":
        return question
    has_keys = slot.keys or slot.answers or slot.type.is_keyed if slot and is_prompt else question["act"] != "change"
    hint = "rephrase" if step == REPHRASE else "example"
    if step >= OTHER_MEANS and context.get("live") and has_keys:
        hint = "keypad"
    elif step >= OTHER_MEANS and slot and is_prompt and situation.task.is_spelled(slot):
        hint = "spell"
    details = {"hint": hint, "rephrased": tries >= REPHRASE, "live": bool(context.get("live"))}
    if question["act"] == "present" and tries == REPHRASE:
        details["again"] = False
    return {**question, "details": question.get("details", {}) | details}
