"""How well a domain's examples and answers teach, by cross-validation, and where more of them would help."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from hub.errors import Place
from hubbub.authoring.checks.domain import Finding
from servers.domain.examples.labels import marked
from servers.domain.files import Domain
from servers.learning.topics import load_topics
from servers.parser.accuracy import MOST_EXAMPLES, THIN, Examiner, Tally

MOST_REFUSED = 20
MOST_CONFUSIONS = 10
# One mistake between a pair may be chance.
FEWEST_CONFUSED = 2


class Figure(NamedTuple):
    """The `score` of a slot, an intent or a topic over so many `cases`. With no `name`, that of all together."""

    of: str
    name: str | None
    cases: int
    score: float


@dataclass
class Appraisal:
    """`figures` has a table for each kind, the total and then the worst first, with the file that it is about."""

    figures: list[tuple[Place, list[Figure]]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def appraise(domain: Domain) -> Appraisal:
    appraisal = Appraisal()
    if domain.examples.sentences:
        _appraise_examples(domain, appraisal)
    if len(domain.answers) > 1:
        _appraise_topics(domain, appraisal)
    return appraisal


def _appraise_examples(domain: Domain, appraisal: Appraisal) -> None:
    examiner, examples = Examiner(domain), domain.examples.sentences
    accuracy, file = examiner.cross_validate(), Place(examples[0].place.file, 0)
    for of, tallies in (("slot", accuracy.slots), ("intent", accuracy.intents)):
        # A lone intent has nothing to be told from.
        if len(tallies) > (of == "intent"):
            total = Tally(*map(sum, zip(*tallies.values(), strict=True)))
            each = [Figure(of, name, tally.marked, tally.f1) for name, tally in tallies.items() if tally.marked]
            appraisal.figures.append((file, [Figure(of, None, total.marked, total.f1), *_worst_first(each)]))
    appraisal.findings += islice(_refused_values(domain, examiner), MOST_REFUSED)
    appraisal.findings += _thin_slots(domain)
    pairs: Counter[tuple[str, str]] = Counter()
    for pair, times in accuracy.confusions.items():
        pairs[min(pair), max(pair)] += times
    appraisal.findings += _confusable("intents", [(file, *pair, times) for pair, times in pairs.most_common()])


def _refused_values(domain: Domain, examiner: Examiner) -> Iterator[Finding]:
    """Try each value once, in the first example that has it."""
    firsts = {
        (mark.entity, mark.role, mark.text.casefold()): example
        for example in reversed(domain.examples.sentences)
        for mark in example.marks
    }
    seen = set()
    for example in islice(dict.fromkeys(reversed(firsts.values())), MOST_EXAMPLES):
        for slot, text in examiner.refused(example):
            if (slot, text.casefold()) not in seen:
                seen.add((slot, text.casefold()))
                cause = (
                    f'"{text}" is no value of [{slot}] by its type or list, so a caller who says it is not understood'
                )
                yield Finding(example.place, "warning", cause)


def _thin_slots(domain: Domain) -> Iterator[Finding]:
    task = domain.task
    marks = Counter(slot.name for _, _, slot in marked(task, domain.examples.sentences))
    for slot in {slot.name: slot for slot in task.slots()}.values():
        needs_none = domain.grammar_file or slot.is_secret or slot.options or slot.answers or slot.open_type
        if (count := marks[slot.name]) < THIN and (count or not needs_none):
            advice = (
                f"[{slot.name}] is thin: the examples mark {count} of its values, and {THIN} or more teach it better"
            )
            yield Finding(slot.place, "note", advice)


def _appraise_topics(domain: Domain, appraisal: Appraisal) -> None:
    model, topics = load_topics(domain), domain.answers
    tallies = model.accuracy()
    right, tried = map(sum, zip(*tallies.values(), strict=True))
    each = [Figure("topic", name, tally.tried, tally.right / tally.tried) for name, tally in tallies.items()]
    file = Place(next(iter(topics.values())).place.file, 0)
    appraisal.figures.append((file, [Figure("topic", None, tried, right / tried), *_worst_first(each)]))
    appraisal.findings += _confusable("topics", [(topics[pair.topic].place, *pair) for pair in model.confusions()])


def _worst_first(figures: list[Figure]) -> list[Figure]:
    return sorted(figures, key=lambda figure: (figure.score, -figure.cases))


def _confusable(kind: str, pairs: list[tuple[Place, str, str, int]]) -> Iterator[Finding]:
    for place, one, other, times in pairs[:MOST_CONFUSIONS]:
        if times >= FEWEST_CONFUSED:
            cause = f"the {kind} {one} and {other} were taken for each other {times} times"
            yield Finding(place, "note", f"{cause}; add wordings that tell them apart, or merge them")
