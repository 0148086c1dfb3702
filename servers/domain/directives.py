"""What each directive of a task file does to the task, frame or slot that it is under."""

import re
from typing import cast

from servers.domain import line_rules
from servers.domain.clauses import read_clauses, split_at
from servers.domain.phrases import NAME, Phrase, Variable, parse_phrase
from servers.domain.sources import read_source
from servers.domain.statements import Statement
from servers.domain.task import (
    MAP_SIDES,
    CardLine,
    Carry,
    Child,
    Comparison,
    Default,
    Fetch,
    Frame,
    Named,
    Pointer,
    Slot,
    Task,
    Test,
    WordList,
)
from servers.domain.zones import zone_named
from servers.english.lexicon.dictionary import PHONES, unstressed
from servers.english.normalise import spoken_words
from servers.messages.queries import Direction
from servers.slots.built_in import REPLACEABLE

_NAMED = ("Grammar", "Templates", "Script", "Database", "Provider")
_ENGINES = ("Parser", "Recognizer", "Front_End", "Voice")
_THRESHOLDS = ("Reject_Below", "Confirm_Below", "Echo_Below", "Answer_Above")
_WORDING = ("Rephrase", "Echo")
_TESTS = ("When", "Implies", "After", "Differs")
_OF_MAP = ("Map", "Map_Credit")
_OF_WORDS = ("Learn", "Answers", "List", "Typed_List", "Pronounce")
_OF_LINE = ("Hand_Over", "Zone", "Hours", "Holidays", "Notice")
OF_TASK = (*_NAMED, *_ENGINES, *_THRESHOLDS, *_OF_MAP, *_OF_WORDS, "Table", "Set", *_OF_LINE)
_OF_RECORDS = ("Save", "Find", "Known_By", "Records")
OF_FRAME = (*_OF_RECORDS, "Query", "Gathers", "Group", "Steps", "Once", "Round", "Outgoing", "Transfer")
OF_EITHER = ("Prompt", "Confirm", "Called", "Less", "More", "Tells", "Card", "Fetch", "Page")
_OF_FILLING = ("Carry", "Default", "Points", "Assume", "Holds", "Dial", "Remember", "Final")
_OF_TYPE = ("Type", "Range", "Looks", "Decimals", "Pattern", "Country")
OF_SLOT = (*_WORDING, *_TESTS, *_OF_FILLING, *_OF_TYPE, *"Sql Lookup Options Yes No Keys Example Like Secret".split())

_SLOT = rf"\[{NAME}\]"
_AMOUNT = r"\d{1,9}(?:\.\d{1,6})?"
_WORDS = r".*[^\W_].*"


def set_once(node: Frame | Slot | Child, line: Statement, value: object) -> None:
    if earlier := getattr(node, line.directive.lower()):
        line.fail(f"{node.name} already has a {line.directive}: on line {earlier.place.line}")
    setattr(node, line.directive.lower(), value)


def describe_task(task: Task, line: Statement) -> None:
    if line.directive in _NAMED:
        task.files[line.directive.lower()] = Named(line.place, line.texts('"file"', ".+")[0])
    elif line.directive in _ENGINES:
        name = line.texts("the name of a class in hooks.py, or of an installed engine", NAME)[0]
        task.engines.setdefault(line.directive, []).append(Named(line.place, name))
    elif line.directive == "Learn":
        task.examples += [Named(line.place, name) for name in line.texts('"nlu.yml"', ".+", then=".+")]
    elif line.directive == "Answers":
        if task.answers:
            line.fail(f"the task already has Answers: on line {task.answers.place.line}")
        task.answers = Named(line.place, line.texts('"faq.csv"', ".+")[0])
    elif line.directive == "Table":
        name, file = line.texts('name "file.csv"', NAME, ".+")
        task.tables[name] = Named(line.place, file)
    elif line.directive in ("List", "Typed_List"):
        net, sql = line.texts('[Net] "select ..."', r"\[\w+\]", ".+")
        task.lists.append(WordList(net[1:-1], _fixed_query(sql, line), spoken=line.directive == "List"))
    elif line.directive == "Zone" and re.fullmatch(r"(?!(?i:select|with|values)\b)[\w+/ -]+", line.written):
        task.zone = zone_named(line.written.strip().replace(" ", "_"), line.place)
    elif line.directive == "Notice":
        line_rules.add_notice(task, line)
    elif line.directive in ("Hours", "Holidays"):
        line_rules.add_hours(task, line)
    elif line.directive in ("Zone", "Map_Credit"):
        setattr(task, line.directive.lower(), _fixed_query(line.texts('"select ..."', ".+")[0], line))
    elif line.directive == "Map":
        task.map = line.phrase(sql=True)
        if not all(isinstance(blank, Variable) and blank.name in MAP_SIDES for blank in task.map.blanks()):
            line.fail("a Map: can refer only to $[south], $[west], $[north] and $[east]")
    elif line.directive == "Pronounce":
        _add_pronunciation(task, line)
    elif line.directive == "Set":
        name, value = line.texts("name value", NAME, ".*")
        task.variables[name] = value
    else:
        setattr(task, line.directive.lower(), float(line.texts("a number from 0 to 1", r"0|1|0?\.\d+|1\.0+")[0]))


def _fixed_query(sql: str, line: Statement) -> Phrase:
    phrase = parse_phrase(sql, line.place, sql=True)
    if next(phrase.blanks(), None):
        line.fail(f"a {line.directive}: is read before any call, so it cannot refer to slots or variables")
    return phrase


def _is_on(line: Statement) -> bool:
    return line.texts("yes or no", "(?i:yes|no)")[0].lower() == "yes"


def _add_pronunciation(task: Task, line: Statement) -> None:
    written, phones = line.texts('word "P H O N E S"', ".+", r".*\S.*")
    if len(words := spoken_words(written)) != 1:
        line.fail(f"{written} is said as {len(words)} words; give each its own Pronounce:")
    way = tuple(phones.upper().split())
    for phone in unstressed(way):
        if phone not in PHONES:
            line.fail(f"{phone} is not a phone; use {' '.join(sorted(PHONES))}")
    task.pronunciations.setdefault(words[0], []).append(way)


def describe_frame(frame: Frame, line: Statement) -> None:
    if line.directive in ("Query", "Records", "Round"):
        set_once(frame, line, line.phrase() if line.directive == "Round" else read_source(line, frame))
    elif line.directive == "Known_By":
        frame.known_by += [Test(line.place, name[1:-1]) for name in line.texts("[slot] [slot]", _SLOT, then=_SLOT)]
    elif line.directive == "Gathers":
        frame.gathers += [Named(line.place, name) for name in line.texts("Frame Frame", NAME, then=NAME)]
    elif line.directive == "Group":
        frame.groups += [Named(line.place, name) for name in line.texts("column column", NAME, then=NAME)]
    elif line.directive == "Transfer":
        before, *condition = split_at("if", line.arguments)
        frame.transfer = read_clauses(line, condition[0]) if condition and not before else [] if _is_on(line) else None
    elif line.directive in ("Steps", "Once", "Outgoing"):
        setattr(frame, line.directive.lower(), _is_on(line))
    else:
        setattr(frame, line.directive.lower(), line.texts("name", NAME)[0])


def describe_either(node: Frame | Slot, line: Statement) -> None:
    if line.directive in ("Prompt", "Confirm"):
        set_once(node, line, line.phrase())
    elif line.directive == "Page":
        node.page = int(line.texts("a number from 1 to 5", "[1-5]")[0])
    elif line.directive == "Called":
        node.called += line.texts('"name" "other name"', _WORDS, then=_WORDS)
    elif line.directive == "Tells":
        column, *phrases = line.texts('column "words" "other words"', NAME, _WORDS, then=_WORDS)
        node.tells |= {_as_heard(phrase): Named(line.place, column) for phrase in phrases}
    elif line.directive == "Card":
        set_once(node, line, _card(line))
    elif line.directive == "Fetch":
        pairs = [NAME, ".*"] * ((len(line.arguments) - 1) // 2)
        table, *rest = line.texts('table name "value" name "value"', NAME, *pairs)
        values = (parse_phrase(text, line.place, sql=False) for text in rest[1::2])
        set_once(node, line, Fetch(line.place, table, dict(zip(rest[::2], values, strict=True))))
    else:
        column, than, most, *lifts = line.texts('column "cheaper" "cheapest" [slot]', NAME, _WORDS, _WORDS, then=_SLOT)
        for phrase, is_extreme in ((than, False), (most, True)):
            slots = [slot[1:-1] for slot in lifts]
            comparison = Comparison(line.place, column, line.directive == "More", is_extreme, than, most, slots)
            node.comparisons[_as_heard(phrase)] = comparison


def _card(line: Statement) -> CardLine:
    card = CardLine(line.place, [], {})
    for text, is_a_label in line.arguments:
        if is_a_label and card.columns[1:] and card.columns[-1] not in card.labels:
            card.labels[card.columns[-1]] = text
        elif not is_a_label and re.fullmatch(NAME, text):
            card.columns.append(text)
        else:
            line.fail(f'expected Card: heading column "label" column, but found {text!r}')
    if not card.columns:
        line.fail('expected Card: heading column "label" column')
    return card


def _as_heard(phrase: str) -> str:
    return " ".join(spoken_words(phrase))


def describe_slot(slot: Slot, line: Statement) -> None:
    if line.directive in ("Lookup", "Options"):
        set_once(slot, line, read_source(line, slot))
    elif line.directive in (*_WORDING, "Sql"):
        set_once(slot, line, line.phrase(sql=line.directive not in _WORDING))
    elif line.directive == "When" and re.match(r"(not )?\$\[", line.written):
        slot.occasion += read_clauses(line, line.arguments)
        if not all(isinstance(clause.blank, Variable) for clause in slot.occasion):
            line.fail("a condition on a slot needs a When: of its own")
    elif line.directive in _TESTS:
        set_once(slot, line, _test(line))
    elif line.directive == "Secret":
        slot.secret = line.texts("yes, no or saved", "(?i:yes|no|saved)")[0].lower()
    elif line.directive == "Range":
        bounds = line.texts("least most", _AMOUNT, _AMOUNT)
        low, high = (float(bound) if "." in bound else int(bound) for bound in bounds)
        if low > high:
            line.fail("the least comes first")
        slot.range = low, high
    elif line.directive == "Looks":
        slot.looks = cast(Direction, line.texts("forward, back or both", "(?i:forward|back|both)")[0].lower())
    elif line.directive == "Decimals":
        slot.decimals = int(line.texts("a number of decimal places from 0 to 6", "[0-6]")[0])
    elif line.directive in ("Pattern", "Country"):
        _narrow_type(slot, line)
    elif line.directive == "Keys":
        pairs = line.texts('1 "words" 2 "words"', *[r"\d+", ".+"] * max(1, len(line.arguments) // 2))
        slot.keys |= dict(zip(pairs[::2], pairs[1::2], strict=True))
    elif line.directive == "Example":
        slot.examples += line.texts('"words" "other words"', _WORDS, then=_WORDS)
    elif line.directive in _OF_FILLING:
        _describe_filling(slot, line)
    else:
        slot.answers[line.directive.lower()] = line.texts('"value"', ".+")[0]


def _narrow_type(slot: Slot, line: Statement) -> None:
    if not slot.open_type or slot.open_type.directive != line.directive:
        needed = next(name for name, kind in REPLACEABLE.items() if getattr(kind, "directive", "") == line.directive)
        line.fail(f"{line.directive}: needs Type: {needed} above it")
    try:
        slot.type = slot.open_type.narrowed(line.texts('"text"', ".+", then=".+"))
    except ValueError as error:
        line.fail(str(error))


def _describe_filling(slot: Slot, line: Statement) -> None:
    if line.directive == "Carry":
        if not (match := re.fullmatch(rf"({NAME}) \[({NAME})\](?:\.({NAME}))?(?: if \[({NAME})\])?", line.written)):
            line.fail("expected Carry: Frame [slot], or Frame [slot].column, and optionally if [slot]")
        slot.carries.append(Carry(line.place, *(group or "" for group in match.groups())))
    elif line.directive == "Default":
        before, *conditions = split_at("if", line.arguments)
        shape = '"words", and optionally if $[variable]'
        clauses = [clause for condition in conditions for clause in read_clauses(line, condition)]
        if not all(isinstance(clause.blank, Variable) for clause in clauses):
            line.fail(f"expected Default: {shape}")
        set_once(slot, line, Default(line.place, line._replace(arguments=before).texts(shape, _WORDS)[0], clauses))
    elif line.directive == "Points":
        set_once(slot, line, Pointer(line.place, *line.texts("Frame column", NAME, NAME)))
    elif line.directive == "Holds":
        slot.holds += [Test(line.place, name[1:-1]) for name in line.texts("[slot] [slot]", _SLOT, then=_SLOT)]
    elif line.directive == "Dial":
        slot.dial = int(line.texts("a number of letters from 4 to 9", "[4-9]")[0])
    else:
        setattr(slot, line.directive.lower(), _is_on(line))


def _test(line: Statement) -> Test:
    if any(not argument.quoted and argument.text.startswith("$[") for argument in line.arguments):
        line.fail("a condition on a variable needs a When: of its own")
    signs = {"When": ("", "=", "!="), "Implies": ("=",)}.get(line.directive, ("",))
    match = re.fullmatch(rf"\[({NAME})\]\s*(?:(!?=)\s*(\S.*))?", line.written)
    if not match or (match[2] or "") not in signs:
        line.fail("expected " + " or ".join(f'[slot] {sign} "value"' if sign else "[slot]" for sign in signs))
    return Test(line.place, match[1], match[2] or "", match[3] or "")
