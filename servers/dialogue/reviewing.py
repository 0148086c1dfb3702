"""Answers a question that is asked in place of a yes or a no to the read-back."""

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import Part, page_of
from servers.dialogue.parts import parts_of, values_of
from servers.dialogue.situation import Situation
from servers.dialogue.telling import column_asked
from servers.messages.acts import Act, Row


def answer_about_read_back(situation: Situation, heard: CallerTurn) -> None:
    """Tell what was asked of every row that the read-back covers, or say that it is not known."""
    covered = [*parts_of(situation, situation.frame), Part(frame=situation.frame.name, form=situation.form)]
    phrases = dict.fromkeys(heard.values_of("Question"))
    answers = [act for phrase in phrases for part in covered for act in _answers(situation, part, phrase)]
    situation.context["remarks"] += answers or [situation.act("cannot_tell")]
    situation.context["aside"] = True


def _answers(situation: Situation, part: Part, phrase: str) -> list[Act]:
    frame, form = situation.task.frames[part["frame"]], part["form"]
    rows: dict[str, list[Row]] = {name: [filled["row"]] for name, filled in form["slots"].items() if "row" in filled}
    if offer := form["offers"].get(""):
        rows[""] = page_of(offer)
    answers = []
    for name, subject in {**frame.slots, "": frame}.items():
        column = column_asked(subject, phrase)
        if known := [row for row in rows.get(name, ()) if row.get(column) is not None]:
            details = {"rows": known, "column": column, "values": values_of(form)}
            answer = Act(act="tell" if phrase in subject.tells else "tell_column", frame=frame.name, details=details)
            if name:
                answer["slot"] = name
            answers.append(answer)
    return answers
