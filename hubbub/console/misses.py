"""The console's view of missed turns: their groups, and what each could be added as."""

from collections.abc import Sequence

from hub.wire import Keys
from hubbub.review.misses import Miss
from hubbub.teaching.grouping import Wording, grouped
from hubbub.teaching.teacher import Teacher

MOST_GROUPS = 30
MOST_WORDINGS = 8


def misses_view(misses: Sequence[Miss], teacher: Teacher | None) -> Keys:
    by_domain: dict[str, list[Miss]] = {}
    for miss in misses:
        if not (teacher and miss.domain == teacher.name and teacher.refusal(miss)):
            by_domain.setdefault(miss.domain, []).append(miss)
    groups = [group for of_domain in by_domain.values() for group in grouped(of_domain)]
    groups.sort(key=lambda group: -sum(map(len, group)))
    return {
        "groups": [_shown(group, teacher) for group in groups[:MOST_GROUPS]],
        "more": len(groups[MOST_GROUPS:]),
        "taught": teacher and teacher.choices(),
    }


def _shown(group: list[Wording], teacher: Teacher | None) -> Keys:
    domain = group[0][0].domain
    wordings = []
    for wording in group[:MOST_WORDINGS]:
        suggested = teacher.suggestions(wording[0]) if teacher and teacher.name == domain else {}
        wordings.append(wording[0]._asdict() | {"times": len(wording)} | suggested)
    return {"domain": domain, "times": sum(map(len, group)), "wordings": wordings, "more": len(group[MOST_WORDINGS:])}
