"""A domain's template files, and what each macro's name says that it is for."""

from functools import lru_cache

from hub.errors import suggestion
from hub.mistakes import is_lost, report
from hub.sources import read_text
from servers.domain.files import Domain
from servers.domain.task import Task, concept_key
from servers.folders import TEMPLATES
from servers.generator.templates import Templates

# A slot of the same name comes before one of these.
OF_THE_LINE = ("open", "closed", "opens", "closes", "holiday", "caller")
_COMMON_VARIABLES = ("act", "state", "now", "sample_data", "results", "variables", *OF_THE_LINE)
_GENERIC = TEMPLATES / "english" / "generic.j2"


@lru_cache(maxsize=1)
def _generic(_text: str) -> Templates:
    """Compile the generic templates, again only if their text has changed."""
    return Templates(_GENERIC, _COMMON_VARIABLES)


def load_templates(domain: Domain) -> list[Templates]:
    """Load the domain's own file if it has one, and then the generic one."""
    generic = _generic(read_text(_GENERIC))
    if not (path := domain.templates_file):
        return [generic]
    own = Templates(path, [*_COMMON_VARIABLES, *(slot.name for slot in domain.task.slots())])
    for name, place in own.macros.items():
        is_used = name in own.called or is_lost(("macro", name))
        if not is_used and (cause := _why_no_act(name, generic, domain.task)):
            report(place, cause)
    return [own, generic]


def act_and_subject(macro: str, generic: Templates) -> tuple[str, str]:
    """Split a macro's name, as `prompt_day` into ("prompt", "day"). The act is empty if it names none."""
    act = max((act for act in generic.macros if f"{macro}_".startswith(f"{act}_")), key=len, default="")
    return act, macro[len(act) + 1 :]


def is_possible(act: str, task: Task) -> bool:
    """Tell whether the task has what it takes for an act ever to be said."""
    frames, slots = task.frames.values(), list(task.slots())
    is_live = any(query.live for frame in frames for query in frame.queries())
    needs = {
        "present": any(frame.query for frame in frames) or any(slot.options for slot in slots),
        "clarify": task.has_queries or bool(task.answers) or any(frame.identity for frame in frames),
        "answer answer_later no_answer": bool(task.answers),
        "tell tell_column cut_short stopped_reading": task.has_queries,
        "no_more nothing_found relaxed widened unmet": task.has_queries,
        "none_beyond": any(subject.comparisons for subject in task.subjects()) or any(f.query for f in frames),
        "unreachable": is_live or any(subject.fetch for subject in task.subjects()),
        "retry": is_live,
        "invalid": any(slot.type.is_resolved or slot.differs for slot in slots),
        "add added affected": any(frame.gathers for frame in frames),
        "summary": any(frame.gathers or frame.find for frame in frames),
        "found locked": any(frame.find for frame in frames),
        "not_by_number wrong_pin": any(frame.find and frame.pin for frame in frames),
        "unfound": any(frame.find and frame.identity for frame in frames),
        "no_record": any(frame.find and not frame.pin for frame in frames),
        "changed cancelled stale": any(frame.purpose != "read" for frame in frames),
        "saved abandoned nothing_to_stop": any(frame.save for frame in frames),
        "introduce voicemail only_outgoing unchangeable wrong_number": bool(task.outgoing),
        "refused failed unsettled cut_off already_sent": task.has_sends,
        "dial": any(slot.dial for slot in slots),
        "rest": any(slot.type.is_open for slot in slots),
        "spell not_listed": any(map(task.is_spelled, slots)),
        "hand_over not_put_through": bool(task.all_hand_overs),
        "notice": bool(task.notice),
        "closed": bool(task.all_hand_overs) and task.hours.ever_closes,
    }
    return all(is_met for acts, is_met in needs.items() if act in acts.split())


def _why_no_act(macro: str, generic: Templates, task: Task) -> str:
    subjects = dict.fromkeys(subject.name for subject in task.subjects())
    acts = [*generic.macros, *(f"{act}_{subject}" for act in generic.macros for subject in subjects)]
    act, subject = act_and_subject(macro, generic)
    if macro in acts or is_lost(("slot", concept_key(subject)), ("frame", subject.lower())):
        return ""
    if act and subject:
        return f"{macro} is never said: the task has no slot or frame {subject}{suggestion(subject, subjects)}"
    return f"{macro} is not a dialogue act, and nothing calls it{suggestion(macro, acts)}"
