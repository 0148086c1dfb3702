"""A user's own servers for the fruit shop. Each takes exactly the keys that the first release sends, and no others."""

import numpy as np

from hubbub import Server, operation

from .witness import note_request

CONCEPTS = {
    "apples": ("Fruit", "Apples"),
    "two": ("Number", "two"),
    "tomorrow": ("Date", "tomorrow"),
    "yes": ("Yes", "yes"),
}
DIALOGUE_GIVES = "context acts values turn expect dialogue_state expression query record claim"
RATE = 16000


def concepts_in(tokens):
    found = [(at, *CONCEPTS[token]) for at, token in enumerate(tokens) if token in CONCEPTS]
    return [{"name": name, "value": value, "words": [at], "children": []} for at, name, value in found]


class Parser(Server):
    @operation(gives="tokens parse extract concepts covered coverage complete")
    def parse(self, text, words=None, expect=None):
        note_request(self)
        tokens = text.split()
        everything = {"covered": list(range(len(tokens))), "coverage": 1.0, "complete": True}
        return {"tokens": tokens, "parse": [], "extract": [], "concepts": concepts_in(tokens), **everything}

    @operation(gives="measures")
    def rescore(self, texts, dialogue_state=""):
        note_request(self)
        return {"measures": [{"log_probability": -5.0, "coverage": 1.0, "pieces": 1} for _ in texts]}

    @operation(gives="rivals")
    def parse_rivals(self, rivals, expect=None):
        note_request(self)
        return {"rivals": [{**rival, "concepts": concepts_in(rival["text"].split()), "mine": 1} for rival in rivals]}


class Dialogue(Server):
    """Looks up the fruit that it hears, and saves that at once."""

    @operation(gives=DIALOGUE_GIVES)
    def begin(self, now, caller=None, transport="", variables=None):
        note_request(self)
        return self.reply({"turns": 0}, "prompt", slot="fruit")

    @operation(gives=DIALOGUE_GIVES)
    def hear(
        self,
        now,
        context=None,
        tokens=None,
        concepts=None,
        coverage=0.0,
        confidence=1.0,
        only_listen=False,
        interrupted=None,
        keys="",
        silent=False,
        rivals=None,
        nudged=False,
        news="",
        variables=None,
    ):
        note_request(self)
        context = {"turns": context["turns"] + 1}
        fruits = [concept["value"] for concept in concepts or () if concept["name"] == "Fruit"]
        if "tomorrow" in (tokens or ()):
            raise ValueError("we are closed tomorrow")
        if not fruits:
            return self.reply(context, "prompt", slot="fruit")
        query = {"sql": "select price from fruit where name = :p0", "parameters": {"p0": fruits[0]}}
        return {"context": context, "query": {**query, "place": "mine", "about": "fruit"}}

    @operation(gives=DIALOGUE_GIVES)
    def resume(self, now, context, result, only_listen=False, variables=None):
        note_request(self)
        if "rows" in result:
            content = {"version": 1, "state": {"price": result["rows"][0]["price"]}, "rows": {}}
            return {"context": context, "record": {"kind": "basket", "serial": 0, "content": content}}
        return self.reply(context, "close")

    @operation(gives=DIALOGUE_GIVES)
    def recover(self, now, context=None):
        note_request(self)
        return self.reply(context, "trouble")

    def reply(self, context, act, **about):
        turn = {"act": act, "frame": "Basket", "asks": about.get("slot"), "state": context, "results": []}
        return {
            "context": context,
            "acts": [{"act": act, "frame": "Basket", **about}],
            "values": {"Basket": {}},
            "turn": {**turn, "done": act == "close"},
            "expect": ["fruit"],
            "dialogue_state": "ask:Basket.fruit",
        }


class Backend(Server):
    @operation(gives="now")
    def localize(self, now):
        note_request(self)
        return {"now": now}

    @operation(gives="result")
    def select(self, query):
        note_request(self)
        return {"result": {"rows": [{"value": "Apples", "price": 7}]}}

    @operation(gives="result")
    def resolve(self, expression, now):
        note_request(self)
        return {"result": {"value": {"number": 3, "date": "2019-03-09"}[expression["type"]]}}

    @operation(gives="result")
    def save(self, record, caller=None):
        note_request(self)
        return {"result": {"reference": "424242", "replaces": False}}

    @operation(gives="result")
    def find(self, claim, caller=None):
        note_request(self)
        return {"result": {"problem": "wrong"}}


class Generator(Server):
    @operation(gives="say error")
    def generate(self, acts, values, now):
        note_request(self)
        return {"say": " ".join(f"{act['act']} {act.get('slot', 'all')}." for act in acts)}

    @operation(gives="texts")
    def fixed_sentences(self):
        return {"texts": []}

    @operation(gives="sentences carriers values")
    def repertoire(self):
        return {}


class Confidence(Server):
    """Believes the first decoder."""

    @operation(gives="decoders leader behind")
    def select(self, auditions, behind=None):
        note_request(self)
        first = auditions[0]["server"]
        return {"decoders": [first], "leader": first, "behind": {first: 0.125}}

    @operation(gives="texts sentences heard_by")
    def pool(self, hypotheses):
        note_request(self)
        tokens = [word["word"] for word in hypotheses[0]["words"]]
        return {"texts": [" ".join(tokens)], "sentences": [tokens], "heard_by": [hypotheses[0]["server"]]}

    @operation(gives="text words decoder rivals evidence background")
    def choose(self, hypotheses, texts, alignments=None, measures=None):
        note_request(self)
        rivals = [{"text": texts[0], "share": 0.75}, {"text": "yes", "share": 0.25}]
        chosen = {"text": texts[0], "words": hypotheses[0]["words"], "decoder": hypotheses[0]["server"]}
        return {**chosen, "rivals": rivals, "evidence": {"mine": 1.0}, "background": "kitchen"}

    @operation(gives="words concepts confidence doubtful")
    def score(self, words, concepts=None, covered=None, rivals=None, evidence=None):
        note_request(self)
        return {
            "words": [{**word, "confidence": 0.9375} for word in words],
            "concepts": [{**concept, "confidence": 0.9375} for concept in concepts or ()],
            "confidence": 0.9375,
        }

    @operation(gives="text words decoder overruled")
    def reconsider(self, words, opinions):
        return {}


class Synthesizer(Server):
    """Says everything as half a second of hum."""

    hum = (8000 * np.sin(np.arange(RATE // 2) / 10)).astype("<i2").tobytes()

    @operation()
    def speak(self, text, turn=None):
        note_request(self)
        self.send("playback", payload=self.hum, rate=RATE)

    @operation(gives="payload rate ends")
    def render(self, text, secret=False):
        note_request(self)
        return {"payload": self.hum, "rate": RATE, "ends": [0.5] * len(text.split())}

    @operation()
    def prepare(self, texts):
        note_request(self)

    @operation(gives="payload rate marks")
    def narrate(self, text, slowness=1.0):
        return {"payload": self.hum, "rate": RATE, "marks": [0.0]}

    @operation(gives="payload rate marks")
    def pronounce(self, parts, slowness=1.0):
        return {"payload": self.hum, "rate": RATE, "marks": [0.0]}
