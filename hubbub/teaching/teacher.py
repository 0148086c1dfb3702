"""Decides whether a missed turn may be added to a domain, suggests how, and adds it."""

from functools import cached_property
from pathlib import Path

from hub.errors import HubbubError, Place, SourceError, suggestion
from hub.wire import Keys
from hubbub.review.misses import Miss
from hubbub.teaching.answer_files import add_question
from hubbub.teaching.editing import is_shipped
from hubbub.teaching.example_files import add_example
from hubbub.teaching.grouping import Words, plain, words_of
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.context import new_context
from servers.dialogue.secrets import is_in_utterance
from servers.dialogue.situation import Situation
from servers.domain.answers import label_of
from servers.domain.examples.labels import frame_of, slot_of
from servers.domain.examples.markup import read_example
from servers.domain.files import Domain
from servers.domain.phrases import Phrase
from servers.learning.topics import TopicModel, load_topics
from servers.parser.accuracy import Examiner
from servers.parser.base import Question

LONGEST_INTENT = 100


def teachable(name_or_path: str) -> Path:
    """Find the task file of a domain that turns can be added to."""
    domain = Domain(name_or_path)
    if is_shipped(domain.path):
        raise HubbubError(
            f"{domain.name} is built in, so it is not changed; start a domain of your own with hubbub new"
        )
    if not (domain.task.examples or domain.task.answers):
        raise HubbubError(f"{domain.path} has no Learn: or Answers: line, so there is no file to add turns to")
    return domain.path.absolute()


class Teacher:
    """A domain's files as they are now. Make a new one after each change."""

    def __init__(self, task_file: Path) -> None:
        self._domain = Domain(task_file)
        self._task, self.name = self._domain.task, self._domain.name

    def choices(self) -> Keys:
        """Name the files that can be added to, and the intents, slots and topics that they can have."""
        examples, answers = self._task.examples, self._task.answers
        topics = self._domain.answers.values()
        return {
            "name": self.name,
            "examples_file": ", ".join(named.name for named in examples),
            "answers_file": answers and answers.name,
            "intents": self._intents,
            "slots": list(dict.fromkeys(slot.name for slot in self._task.slots() if not slot.is_secret)),
            "topics": [{"name": topic.name, "answer": _outline(topic.answer)} for topic in topics],
        }

    def refusal(self, miss: Miss) -> str | None:
        """Say why a turn cannot be added, if it cannot."""
        if miss.domain != self.name:
            return f"this is a call of {miss.domain}, and the console was started for {self.name}"
        if not (words := words_of(miss.text)):
            return "this turn has no words, or too many"
        if self._may_have_a_secret(miss, words):
            return "this turn may have a secret in it"
        if place := self._known.get(words):
            return f"these words are in {Path(place.file).name} already, on line {place.line}"
        return None

    def suggestions(self, miss: Miss) -> Keys:
        found: Keys = {}
        if self._task.examples:
            found["example"] = self._as_an_example(miss)
        if self._task.answers:
            found["topic"] = self._topics.nearest(words_of(miss.text), most=1)[0].topic
        return found

    def add_example(self, miss: Miss, intent: str, written: str) -> str:
        """Add a turn as it is `written` with marks, and name the file. That is the last one that has the intent."""
        if cause := self.refusal(miss) or (not self._task.examples and f"{self.name} has no Learn: line"):
            raise HubbubError(cause)
        if len(intent) > LONGEST_INTENT:
            raise HubbubError(f"an intent's name has at most {LONGEST_INTENT} characters")
        self._check_marks(miss, intent, written)
        files = {str(self._domain.folder / named.name): named.name for named in self._task.examples}
        own = [example.place.file for example in self._domain.examples.sentences if example.intent == intent]
        file = own[-1] if own else next(iter(files))
        add_example(Path(file), intent, written)
        return files[file]

    def add_question(self, miss: Miss, topic: str, answer: str) -> str:
        """Add a turn to a topic, or with an `answer` as a new topic, and name the file."""
        if (cause := self.refusal(miss)) or not self._task.answers:
            raise HubbubError(cause or f"{self.name} has no Answers: line")
        known = {label_of(name).casefold(): name for name in self._domain.answers}.get(label_of(topic).casefold())
        if known and answer:
            raise HubbubError(f"the topic {known} has an answer already")
        if not (known or (answer and label_of(topic))):
            raise HubbubError(f"a new topic needs a name and an answer{suggestion(topic, self._domain.answers)}")
        add_question(
            self._task, self._domain.folder / self._task.answers.name, known or topic, plain(miss.text), answer
        )
        return self._task.answers.name

    def _as_an_example(self, miss: Miss) -> Keys:
        """Mark a turn as today's examples would. If it is like none of them, it takes the intent of its frame."""
        frame, examples = self._task.frames.get(miss.frame, self._task.first), self._domain.examples.sentences
        intent, written = None, plain(miss.text)
        if examples:
            question = Question(frame=frame.name, slot=miss.asks if miss.asks in frame.slots else None)
            intent, written = self._examiner.suggest(written, question)
        of_frame = (name for name in self._intents if frame_of(self._task, name) is frame)
        return {"intent": intent or next(of_frame, frame.name), "written": written}

    def _check_marks(self, miss: Miss, intent: str, written: str) -> None:
        try:
            example = read_example(written, intent, Place("", 0))
        except SourceError as error:
            raise HubbubError(error.cause) from None
        # Other words would leave the turn on the page, to be added again.
        if words_of(example.text) != words_of(miss.text):
            raise HubbubError("only the marks may change; if the words were misheard, correct them in the call")
        for mark in example.marks:
            name = mark.role or mark.entity
            if not (slot := slot_of(self._task, example, mark)):
                raise HubbubError(f"there is no slot {name}{suggestion(name, self.choices()['slots'])}")
            if slot.is_secret:
                raise HubbubError(f"{slot.name} is secret, so a caller's value for it is not kept")

    def _may_have_a_secret(self, miss: Miss, words: Words) -> bool:
        """Judge a turn again: its slot may have been made secret since, and its transcript was never judged."""
        if not (secret := {slot.name for slot in self._task.slots() if slot.is_secret}):
            return False
        context = new_context(miss.frame if miss.frame in self._task.frames else self._task.first.name)
        return miss.asks in secret or is_in_utterance(Situation(self._task, context, ""), context, CallerTurn([*words]))

    @cached_property
    def _known(self) -> dict[Words, Place]:
        asked = [question for topic in self._domain.answers.values() for question in topic.questions]
        known = {example.words: example.place for example in self._domain.examples.sentences}
        return known | {words_of(question.name): question.place for question in asked}

    @cached_property
    def _intents(self) -> list[str]:
        """The examples' intents, and the frames that have none yet."""
        intents = list(dict.fromkeys(example.intent for example in self._domain.examples.sentences if example.intent))
        entered = {frame_of(self._task, intent) for intent in intents}
        return intents + [name for name, frame in self._task.frames.items() if frame not in entered]

    @cached_property
    def _examiner(self) -> Examiner:
        return Examiner(self._domain)

    @cached_property
    def _topics(self) -> TopicModel:
        return load_topics(self._domain)


def _outline(answer: Phrase) -> str:
    return "".join(part if isinstance(part, str) else "…" for part in answer.parts)
