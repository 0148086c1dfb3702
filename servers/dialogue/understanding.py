"""What an utterance does to the context: commands, an answer to the last question, corrections and new values."""

from servers.dialogue import commands, day_search, finality, opening, outgoing, remembering, second_thoughts
from servers.dialogue.accounting import account, quoted, unused_words
from servers.dialogue.answers import answer_question
from servers.dialogue.browsing import compare
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.choosing import time_behind_the_offer
from servers.dialogue.consenting import decide_consent
from servers.dialogue.constraints import lift_earlier
from servers.dialogue.context import is_in_doubt
from servers.dialogue.deferring import set_aside
from servers.dialogue.filling import fill, note_refusal, refuse
from servers.dialogue.focus import answer_which, called_slot, move_focus
from servers.dialogue.follow_ups import read_follow_up
from servers.dialogue.holding import holder
from servers.dialogue.merge import merge, usable
from servers.dialogue.refusing import leave_out, refused_rows
from servers.dialogue.searching import change_subject, point, row_in_mind
from servers.dialogue.situation import Situation
from servers.dialogue.telling import ask_about_steps, tell
from servers.domain.task import Slot
from servers.english import cues
from servers.english.normalise import spoken_words
from servers.english.numbers import read_digits
from servers.slots.built_in import COUNTS


def understand(situation: Situation, heard: CallerTurn) -> bool:
    """Apply an utterance to the context, and tell whether it meant anything here."""
    context = situation.context
    changing = context.pop("changing", None)
    read_follow_up(situation, heard)
    account(situation, heard)
    finality.drop_exclusions(situation, heard)
    decide_consent(situation, heard)
    outgoing.drop_echoes(situation, heard)
    at = len(context["remarks"])
    before = context["before"]
    is_meant = _apply(situation, heard, changing)
    finality.refuse_to_go_back(situation, before, at)
    is_declined = any(remark["act"] == "cannot_tell" for remark in context["remarks"])
    if is_meant and heard.unexplained and not is_declined:
        context["remarks"][at:] = [remark for remark in context["remarks"][at:] if remark["act"] != "unexplained"]
        context["remarks"].insert(at, situation.act("unexplained", words=quoted(heard, heard.unexplained)))
    return is_meant


def _apply(situation: Situation, heard: CallerTurn, changing: str | None) -> bool:
    context = situation.context
    undecided = context.pop("undecided", None)
    remembering.notice_another_person(situation, heard)
    if second_thoughts.hear(situation, heard, undecided["concepts"] if undecided else []):
        return True
    if (undecided and opening.take_up(situation, heard, undecided)) or opening.hold_back(situation, heard):
        return True
    if undecided and heard.answer and len(heard.concepts) == 1:
        return True  # It was none of those, so the open question is asked again.
    if (which := context.pop("which", None)) and answer_which(situation, heard, which):
        is_done = _take_values(situation, heard, answered=True, was_invited=True)
        if not (compare(situation, heard) or is_done or tell(situation, heard)):
            context["changing"] = ""
        return True
    if which and heard.answer == "no" and len(heard.concepts) == 1:
        situation.remark("unchanged")
        return True
    undone = commands.undo(situation, heard, "" if which else changing)
    if undone:
        changing = None
    # "Not Tuesday" is about the slot that holds Tuesday, whatever was asked.
    wrong = holder(situation.frame, situation.form, heard.denied)
    answered = not (undone or undecided) and wrong in (None, situation.asked) and _answer(situation, heard, changing)
    if queued := set_aside(situation, heard, answered):
        situation.remark("noted")
    source, row = situation.frame, row_in_mind(situation, heard)
    # The opening words of a question ask for nothing by themselves.
    named = move_focus(situation, heard) and not (source.prompt and source is situation.frame)
    change_subject(situation, heard, source, answered)
    if source.only_asks and situation.frame is not source:
        day_search.ask_for_the_soonest(situation, heard)
    changed = point(situation, heard, source, row)
    changed = _take_values(situation, heard, answered, was_invited=changing is not None) or changed
    browsed = compare(situation, heard) or ask_about_steps(situation, heard) or (not changed and tell(situation, heard))
    was_busy = answered or changed or browsed or queued
    obeyed = commands.obey(situation, heard, was_busy=(was_busy and not heard.find("Goodbye")) or changed)
    if which and not (undone or was_busy or named or context.get("leaving")):
        context["which"] = which
    if changing is not None and not (changed or named or context.get("leaving")):
        _go_on_changing(situation, changing, answered)
    return undone or was_busy or named or obeyed or ("changing" in context and context["changing"] != changing)


def _answer(situation: Situation, heard: CallerTurn, changing: str | None) -> bool:
    """Take the turn as the answer to the last question. What it turns down or bounds chooses no row."""
    if day_search.browse_days(situation, heard) or day_search.ask_for_the_soonest(situation, heard):
        return True
    if (
        (wish := time_behind_the_offer(situation))
        and not heard.find("Choice")
        and _take_bare_number(situation, heard, wish)
    ):
        heard.concepts, heard.unexplained = [], []
        return True
    refused = refused_rows(situation, heard)
    is_a_choice = situation.question["act"] in ("present", "clarify")
    if is_a_choice and not heard.find("Choice") and (refused or (heard.has_relations and heard.answer != "no")):
        answered = False
    else:
        answered = answer_question(situation, heard, changing)
    if refused:
        leave_out(situation, refused)
    if answered and is_a_choice:
        _doubt_a_choice(situation, heard)
    return answered or bool(refused)


def _doubt_a_choice(situation: Situation, heard: CallerTurn) -> None:
    """Check a row that was chosen by its name, if other words beside that were not understood."""
    filled = situation.form["slots"].get(situation.question.get("slot", ""))
    if not filled or "row" not in filled or filled["turn"] < situation.context["turn"]:
        return
    own = {word for cell in filled["row"].values() for word in spoken_words(str(cell))}
    heard.unexplained = [at for at in heard.unexplained if heard.words[at] not in own]
    strange = [at for at in heard.strange if not read_digits([heard.words[at]])]
    if own.intersection(heard.words[at] for at in strange) and (
        rest := [at for at in strange if heard.words[at] not in own]
    ):
        heard.unexplained, filled["doubtful"] = rest, True


def _take_values(situation: Situation, heard: CallerTurn, answered: bool, was_invited: bool) -> bool:
    """Apply the utterance's values, and tell whether a slot was filled, emptied or singled out for a change."""
    context, form = situation.context, situation.form
    wrong = holder(situation.frame, form, heard.denied)
    is_invited = was_invited or heard.find("Change") or "changing" in context
    singled_out = wrong or (called_slot(situation.frame, heard.concepts) if is_invited else None)
    if wrong:
        note_refusal(situation, wrong)
    asked, correcting = singled_out or situation.asked, heard.is_correction and not singled_out
    is_bare = not answered and _take_bare_number(situation, heard, asked)
    if asked and asked.type.is_moment and not (is_bare or answered):
        _take_numbers_as_moments(heard, asked)
    is_cleared = _clear_slot(situation, heard)
    was_changing = context.pop("changing", None)
    used = [] if is_bare else merge(situation, heard.concepts, asked, correcting and not heard.denied)
    if is_bare:
        heard.unexplained = []
    elif used:
        heard.unexplained += unused_words(situation, heard, used)
    elif is_cleared:
        pass
    elif wrong and not wrong.required:
        del form["slots"][wrong.name]
        situation.remark("dropped", wrong)
    elif singled_out or (heard.find("Change") and not heard.find("Compare")):
        if singled_out and is_in_doubt(form, singled_out):
            refuse(situation, singled_out)
        context["changing"] = singled_out.name if singled_out else ""
        context["aside"] = bool(singled_out)
    else:
        if was_changing is not None:
            context["changing"] = was_changing
        return False
    return True


def _go_on_changing(situation: Situation, changing: str, answered: bool) -> None:
    """Keep a correction open through a miss, an aside or more browsing."""
    filled = situation.form["slots"].get(changing)
    is_browsing = situation.question["act"] == "present" and filled and filled["turn"] < situation.context["turn"]
    if situation.question["act"] and (not answered or is_browsing):
        situation.context.setdefault("changing", changing)


def _clear_slot(situation: Situation, heard: CallerTurn) -> bool:
    """Empty an optional slot for "any size", or for "it doesn't matter" when it was asked for."""
    if not (anything := heard.find("Any")):
        return False
    slot = called_slot(situation.frame, [anything]) if anything["children"] else situation.asked
    if not slot:
        return False
    is_lifted = lift_earlier(situation, slot)
    if slot.required and not is_lifted:
        return False
    is_emptied = not slot.required and bool(situation.form["slots"].pop(slot.name, None))
    if (is_lifted or is_emptied) and not heard.denied:
        situation.remark("dropped", slot)
    situation.context["aside"] = True
    return True


def _take_bare_number(situation: Situation, heard: CallerTurn, slot: Slot | None) -> bool:
    """Fill the slot that was asked for from a bare number, since only then is "seven" a time or a day."""
    numbers = heard.bare_numbers()
    if not slot or not numbers or len(numbers) > slot.type.most_bare_numbers:
        return False
    # "At eight" is a time and "for two" a party, whatever was asked. Only a string of digits can sound like anything.
    meanings = [concept["name"] for concept in usable(situation.frame, heard.concepts)]
    if not slot.type.is_digit_string and any(name in slot.concepts or name not in COUNTS for name in meanings):
        return False
    values, turn = situation.form["slots"], situation.context["turn"]
    just_given = (situation.frame.slots[name] for name, filled in values.items() if filled["turn"] == turn - 1)
    if meanings and heard.is_correction and slot.type.is_moment and any(one.type.is_quantity for one in just_given):
        return False
    has_a_party = any(other.type.is_quantity for other in situation.frame.slots.values())
    if slot.type.is_moment and meanings and has_a_party and cues.counts_people(heard.words):
        return False
    fill(situation, slot, " ".join(heard.words), {}, heard.confidence)
    return True


def _take_numbers_as_moments(heard: CallerTurn, slot: Slot) -> None:
    """Give the time or day that was asked for the numbers of "not seven" and "seven or eight"."""
    numbers = [
        part for concept in heard.concepts for part in (concept, *concept.get("others", ())) if part["name"] in COUNTS
    ]
    explained = {*heard.operators, *(at for number in numbers for at in number["words"])}
    rest = [word for at, word in enumerate(heard.words) if at not in explained]
    if (
        (heard.operators or heard.has_relations)
        and cues.AROUND_NUMBERS.issuperset(rest)
        and not cues.counts_people(heard.words)
    ):
        for number in numbers:
            number["name"] = slot.name
