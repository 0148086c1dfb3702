"""Language models: dialogue states, a long list of names, smoothing, grammar search and text adaptation.

Speech is synthesized by flite, save for grammar search. The last three need the evaluation data.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import soundfile
from numpy.typing import NDArray
from pocketsphinx import Decoder

from servers.common.language.adaptation import load_texts
from servers.common.language.adapting import adapt_language
from servers.common.language.classes import Tagger
from servers.common.language.mixing import Mixture
from servers.common.language.rules import END
from servers.common.language.smoothing import kneser_ney
from servers.common.language.sources import GrammarSource
from servers.common.language.trigram import Vocabulary, perplexity
from servers.common.lexicon.dictionary import package_file, read_dictionary
from servers.common.task.domain import Domain
from servers.common.task.model import concept_key
from servers.common.text.normalise import spoken_words
from servers.parser.server import Parser
from servers.recognizer.language import domain_language, words_of
from servers.recognizer.searches import GRAMMAR_SEARCH, Searches

RATE, VOICES, SEED = 16_000, ("slt", "rms", "awb"), 1
SEARCH = {"pl_window": 0, "lw": 8.0, "fwdflatlw": 11.0, "bestpathlw": 12.0, "loglevel": "FATAL"}
DATA = Path(os.environ.get("HUBBUB_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
WARM_UP = "The quick brown fox jumps over the lazy dog, and then she sells sea shells by the shore"
ANSWERS = {
    "confirm": "yes|no|yeah|yes please|nope|that's right|no thanks|correct|sure|wrong",
    "ask:Trip.depart_date": "friday|tomorrow|may fourth|the tenth|monday|june second|today|next sunday|april ninth",
    "ask:Trip.depart_time": "noon|morning|at six|nine thirty|after five|in the evening",
    "choose": "the first one|second|the last one|more|number three|what else",
    "change": "the date|destination|the time|airline",
}
DIRECTORY = {
    "directory.task": 'Table: people "people.csv"\nList: [Person] "select name from people"\n'
    'Frame: Call\n  Confirm: "[person]?"\n  [person]+\n    Prompt: "Who would you like?"\n',
    "directory.gra": "[request]\n\t(ASK [Person] *please)\nASK\n\t(call)\n\t(i'd like to speak to)\n;\n",
}

Samples = NDArray[np.int16]
Turn = tuple[str, str]  # The dialogue state, and what is said.


@cache
def synthesized(text: str, voice: str, noisy: bool = False) -> Samples:
    """`noisy` adds white noise at 25 dB below the speech."""
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file.name], check=True)
        samples = soundfile.read(file.name, dtype="int16")[0]
    noise = np.random.default_rng(SEED).normal(0, samples.std() * 10 ** (-25 / 20) * noisy, len(samples))
    return np.asarray(np.clip(samples + noise, -32768, 32767), np.int16)


def decoder_for(searches: Searches, **settings: Any) -> Decoder:
    model = package_file("pocketsphinx", "model", "en-us", "en-us")
    searches.activate(decoder := Decoder(hmm=str(model), **SEARCH | searches.settings | settings))
    return decoder


def decode(decoder: Decoder, samples: Samples, mean: str = "") -> list[str]:
    """Without a cepstral `mean`, the utterance's own is used."""
    decoder.reinit_feat()
    if mean:
        decoder.set_cmn(mean)
    decoder.start_utt()
    decoder.process_raw(samples.tobytes(), full_utt=not mean)
    decoder.end_utt()
    return [word for segment in decoder.seg() or () for word in words_of(segment.word)]


def edits(said: Sequence[str], heard: Sequence[str]) -> int:
    row = list(range(len(heard) + 1))
    for word in said:
        above, row = row, [row[0] + 1]
        for at, other in enumerate(heard):
            row.append(min(above[at + 1] + 1, row[at] + 1, above[at] + (word != other)))
    return row[-1]


def listen(searches: Searches, turns: Sequence[Turn], noisy: bool = False, every_voice: bool = False) -> str:
    decoder, means = decoder_for(searches), {}
    for voice in VOICES:
        decode(decoder, synthesized(WARM_UP, voice, noisy))
        means[voice] = decoder.get_cmn()
    errors, words, cpu, seconds = [], 0, 0.0, 0.0
    for number, (state, text) in enumerate(turns):
        for voice in VOICES if every_voice else [VOICES[number % len(VOICES)]]:
            samples = synthesized(text, voice, noisy)
            searches.activate(decoder, state)
            began = time.process_time()
            errors.append(edits(text.split(), decode(decoder, samples, means[voice])))
            cpu, seconds = cpu + time.process_time() - began, seconds + len(samples) / RATE
            words += len(text.split())
    wrong = f"{np.count_nonzero(errors)} of {len(errors)} wrong"
    return f"{wrong}, word error {100 * sum(errors) / words:.1f}%, {cpu / seconds:.3f} s of CPU a second"


def measured(what: str, action: Callable[[], Any]) -> Any:
    memory, began = psutil.Process().memory_info().rss, time.process_time()
    result = action()
    grown = (psutil.Process().memory_info().rss - memory) / 1e6
    print(f"  {what}: {1000 * (time.process_time() - began):.0f} ms, {grown:+.0f} MB")
    return result


def start_up(domain: Domain, state: str) -> Searches:
    measured("build", lambda: domain_language(domain))
    searches: Searches = measured("start with a warm cache", lambda: Searches(domain_language(domain)))
    first, second = (measured(f"{which} decoder", lambda: decoder_for(searches)) for which in ("first", "second"))
    measured("a new state", lambda: searches.activate(first, state))
    measured("that state in the second decoder", lambda: searches.activate(second, state))
    return searches


def rescoring(domain: Domain, texts: Sequence[str], others: Sequence[str]) -> None:
    """Lists of 60, in which two of four doubtful words are each replaced by one of four others."""
    parser, draw, times = measured("parser", lambda: Parser(str(domain.path))), random.Random(SEED), []
    for words in map(str.split, texts):
        doubts = [(at, draw.sample(others, 4)) for at in draw.sample(range(len(words)), 4)]
        changes = [{at: draw.choice(ways) for at, ways in draw.sample(doubts, 2)} for _ in range(60)]
        best = [" ".join(change.get(at, word) for at, word in enumerate(words)) for change in changes]
        began = time.process_time()
        parser.rescore(best)
        times.append(1000 * (time.process_time() - began))
    print(f"  rescoring 60 strings: median {statistics.median(times):.0f} ms, at most {max(times):.0f} ms")


def states(scratch: Path) -> None:
    domain, draw = Domain("travel"), random.Random(SEED)
    searches, source = start_up(domain, "confirm"), GrammarSource(domain)
    cities = [" ".join(name) for name in draw.sample(source.classes["[City]"], 60)]
    short = [(state, text) for state, texts in ANSWERS.items() for text in texts.split("|")]
    short += [("ask:Trip.origin", city) for city in cities[:20]]
    wording = "i need a flight from {} to {} on friday may fifth"
    trips = [wording.format(*pair) for pair in zip(cities[20:40], cities[40:], strict=True)]
    rescoring(domain, trips, sorted(source.words))
    for name, turns in (("short answers", short), ("whole trips", [("ask:Trip.origin", trip) for trip in trips])):
        for noisy in (False, True):
            for model, given in (("one model", [("", text) for _, text in turns]), ("by state", turns)):
                print(f"  {name}{' in noise' * noisy}, {model}:", listen(searches, given, noisy, turns is short))


def names(scratch: Path) -> None:
    draw = random.Random(SEED)
    words = sorted(word for word in read_dictionary() if word.isalpha() and 4 < len(word) < 10)
    people = [" ".join(draw.sample(words, 2)) for _ in range(10_000)]
    for name, text in {**DIRECTORY, "people.csv": "\n".join(["name", *people])}.items():
        (scratch / name).write_text(text)
    searches = start_up(Domain(scratch), "confirm")
    requests = [f"i'd like to speak to {person} please" for person in people[:30]]
    rescoring(Domain(scratch), requests, [word for person in people[:200] for word in person.split()])
    for name, texts in (("names alone", people[30:60]), ("requests", requests)):
        print(f"  {name}:", listen(searches, [("ask:Call.person", text) for text in texts]))
    print("  yes or no:", listen(searches, [("confirm", text) for text in ANSWERS["confirm"].split("|")], False, True))


def smoothing(scratch: Path) -> None:
    sentences = [line.split() for line in (DATA / "an4/sentences.txt").read_text().splitlines()]
    vocabulary, found = Vocabulary(word for sentence in sentences for word in sentence), []
    for fold in range(5):
        first, last = len(sentences) * fold // 5, len(sentences) * (fold + 1) // 5
        trigram = kneser_ney(sentences[:first] + sentences[last:], vocabulary)
        found.append(trigram.look_up(vocabulary.grams(sentences[first:last]))[0])
    print(f"  perplexity of AN4's sentences, held out by fifths: {perplexity(np.concatenate(found)):.1f}")


def trimmed(samples: Samples) -> Samples:
    """To the speech and a third of a second around it, as an endpointer would."""
    levels = np.sqrt((samples[: len(samples) // 160 * 160].reshape(-1, 160) ** 2.0).mean(axis=1))
    levels = np.convolve(levels, np.ones(10), "same")
    loud = np.flatnonzero(levels > levels.max() / 8)
    return samples[max(0, loud[0] - 30) * 160 : (loud[-1] + 35) * 160]


def grammar(scratch: Path) -> None:
    orders = [json.loads(line) for line in (DATA / "coffee/orders.jsonl").read_text().splitlines()[:70]]
    speech = [trimmed(soundfile.read(DATA / "coffee" / order["audio"], dtype="int16")[0]) for order in orders]
    searches, parser = Searches(measured("build", lambda: domain_language(Domain("coffee")))), Parser("coffee")
    for name, settings in (("trigram", {}), ("grammar", GRAMMAR_SEARCH)):
        searches.activate(decoder := decoder_for(searches, **settings), "ask:Order.coffeeDrink", bool(settings))
        began, right = time.process_time(), 0
        texts = [" ".join(decode(decoder, samples)) for samples in speech]
        cpu = (time.process_time() - began) / (sum(map(len, speech)) / RATE)
        for order, text in zip(orders, texts, strict=True):
            heard = {concept_key(concept["name"]): concept["value"] for concept in parser.parse(text)["concepts"]}
            right += all(heard.get(concept_key(slot)) == value for slot, value in order["slots"].items())
        print(f"  {name}: {right} of {len(orders)} orders right, {cpu:.3f} s of CPU a second")


def adaptation(scratch: Path) -> None:
    lines = (DATA / "travel/atis.jsonl").read_text().splitlines()
    texts = list(dict.fromkeys(" ".join(spoken_words(json.loads(line)["text"])) for line in lines))
    turns, domain = [("ask:Trip.origin", text) for text in texts[-60:]], Domain("travel")
    answers = [(state, text) for state, said in ANSWERS.items() for text in said.split("|")]
    source, held_out = GrammarSource(domain), texts[-500:]
    tagged = [Tagger(source.classes, source.words).tag(text.split()) for text in held_out]
    known = np.array([word in {*source.words, *source.classes, END} for words in tagged for word in (*words, END)])
    for count in (0, 20, 200, 2000):
        weight = 1 - adapt_language(domain, [texts[:count]], scratch).base_weight if count else 0
        mixture = Mixture(source.words, source.classes, load_texts(scratch, domain.name))
        trigram = mixture.mixed_with(source.trigrams(mixture.vocabulary))[""]
        found = trigram.look_up(mixture.vocabulary.grams(tagged))[0]
        print(f"  {count} sentences: weight {weight:.2f}, {100 * np.mean(found == 0):.1f}% of words unknown")
        searches, parser = Searches(domain_language(domain, scratch)), Parser("travel", str(scratch))
        total = sum(measure["log_probability"] for measure in parser.rescore(held_out)["measures"])
        per_word = np.exp(-total / sum(len(text.split()) + 1 for text in held_out))
        print(f"    perplexity: trigram {perplexity(found[known]):.1f}, concept model {per_word:.1f}")
        print("    requests:", listen(searches, turns))
        print("    short answers:", listen(searches, answers, every_voice=True))


def main() -> None:
    parts = {part.__name__: part for part in (states, names, smoothing, grammar, adaptation)}
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--only", choices=parts)
    only = options.parse_args().only
    for name in [only] if only else parts:
        print(name)
        if parts[name] not in (states, names) and not DATA.is_dir():
            print("  needs the evaluation data; set HUBBUB_TEST_DATA")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["HUBBUB_CACHE"] = str(Path(scratch, "cache"))
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
