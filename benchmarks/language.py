"""Language models: dialogue states, a long list of names, smoothing and text adaptation.

Speech is synthesized by flite. The last two need the evaluation data.
"""

import argparse
import json
import multiprocessing
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import psutil
from rapidfuzz.distance import Levenshtein

from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.audio.server import CHUNK_SECONDS
from servers.confidence import voting
from servers.domain.files import Domain
from servers.english.lexicon.dictionary import read_dictionary
from servers.english.normalise import spoken_words
from servers.language_model.adaptation import load_texts
from servers.language_model.adapting import adapt_language
from servers.language_model.classes import Tagger
from servers.language_model.mixing import Mixture
from servers.language_model.rules import END
from servers.language_model.smoothing import kneser_ney
from servers.language_model.sources import GrammarSource
from servers.language_model.trigram import Vocabulary, perplexity
from servers.messages.hypotheses import NamedHypothesis, NamedRescoring
from servers.parser.server import Parser
from servers.recognizer.language import domain_language
from servers.recognizer.server import Decoder

RATE, VOICES, SEED = pcm.WIDEBAND, ("slt", "rms", "awb"), 1
CHUNK_BYTES = 2 * round(CHUNK_SECONDS * RATE)
DATA = Path(os.environ.get("HUBBUB_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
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

Turn = tuple[str, str, str]  # The dialogue state, what is said, and the voice.


def in_turn(state: str, texts: Sequence[str]) -> list[Turn]:
    return [(state, text, VOICES[number % len(VOICES)]) for number, text in enumerate(texts)]


def in_every_voice(answers: Mapping[str, str]) -> list[Turn]:
    return [(state, text, voice) for state, texts in answers.items() for text in texts.split("|") for voice in VOICES]


@cache
def synthesized(text: str, voice: str, noisy: bool) -> bytes:
    """`noisy` adds white noise at 25 dB below the speech."""
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", file.name], check=True)
        samples, _ = read_audio(Path(file.name))
    noise = np.random.default_rng(SEED).normal(0, samples.std() * 10 ** (-25 / 20) * noisy, len(samples))
    return pcm.to_bytes(samples + noise.astype(np.float32))


def conclude(decoder: Decoder, parser: Parser, utterance: str, state: str) -> list[str]:
    """The hub's `recognize` program, for one decoder."""
    hypotheses = [NamedHypothesis(**decoder.finish(utterance, dialogue_state=state))]
    pooled = voting.pool(hypotheses)
    measures = parser.rescore(pooled.texts, state).measures
    alignment = NamedRescoring(**vars(decoder.align(utterance, pooled.sentences, measures, state)))
    return [word["word"] for word in voting.choose(hypotheses, pooled.texts, [alignment], measures).words]


def listen(decoder: Decoder, parser: Parser, turns: Sequence[Turn], noisy: bool = False) -> str:
    """Each voice makes one call."""
    errors, waits, cpu, seconds = [], [], 0.0, 0.0
    for number, (state, text, voice) in enumerate(turns):
        sound, decoder.call, began = synthesized(text, voice, noisy), voice, time.process_time()
        for at in range(0, len(sound), CHUNK_BYTES):
            decoder.feed(str(number), sound[at : at + CHUNK_BYTES], RATE, at / 2 / RATE)
            decoder.advance(str(number), state)
        ended = time.process_time()
        heard = conclude(decoder, parser, str(number), state)
        waits.append(1000 * (time.process_time() - ended))
        cpu, seconds = cpu + time.process_time() - began, seconds + len(sound) / 2 / RATE
        errors.append(Levenshtein.distance(text.split(), heard))
    for decoder.call in VOICES:
        decoder.forget()
    words = sum(len(text.split()) for _, text, _ in turns)
    return (
        f"{np.count_nonzero(errors)} of {len(errors)} wrong, word error {100 * sum(errors) / words:.1f}%, "
        f"{cpu / seconds:.3f} s of CPU a second, to finish {np.median(waits):.0f} ms (at most {max(waits):.0f})"
    )


def megabytes() -> float:
    return float(psutil.Process().memory_info().rss / 1e6)


@contextmanager
def measured(what: str) -> Iterator[None]:
    memory, began = megabytes(), time.process_time()
    yield
    print(f"    {what}: {1000 * (time.process_time() - began):.0f} ms, {megabytes() - memory:+.0f} MB")


def in_new_process(action: Callable[..., None], *arguments: object) -> None:
    """So that nothing is loaded already, and no freed memory is there to be used again."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        process.submit(action, *arguments).result()


def build(domain: str) -> None:
    with measured("build"):
        domain_language(Domain(domain))


def costs(domain: str, groups: Mapping[str, Sequence[Turn]]) -> None:
    with measured("start with a warm cache"):
        decoder = Decoder(domain)
    for what, call, state in (("first caller", "a", ""), ("second at once", "b", ""), ("new state", "b", "confirm")):
        decoder.call = call
        decoder.feed(what, pcm.to_bytes(pcm.silence(0.1, RATE)), RATE, 0.0)
        with measured(what):
            decoder.partial_result(what, True, state)
    for decoder.call in "ab":
        decoder.forget()
    with measured("parser"):
        parser = Parser(domain)
    for name, turns in groups.items():
        print(f"    {name}:", listen(decoder, parser, turns))
    print(f"    the whole process: {megabytes():.0f} MB")


def travel_turns() -> dict[str, list[Turn]]:
    cities = list(map(" ".join, random.Random(SEED).sample(GrammarSource(Domain("travel")).classes["[City]"], 60)))
    trips = map("i need a flight from {} to {} on friday may fifth".format, cities[20:40], cities[40:])
    return {
        "short answers": in_every_voice({**ANSWERS, "ask:Trip.origin": "|".join(cities[:20])}),
        "whole trips": in_turn("ask:Trip.origin", list(trips)),
    }


def states(scratch: Path) -> None:
    decoder, parser = Decoder("travel"), Parser("travel")
    for name, turns in travel_turns().items():
        for noisy in (False, True):
            for model, given in (("one model", [("", text, voice) for _, text, voice in turns]), ("by state", turns)):
                print(f"  {name}{' in noise' * noisy}, {model}:", listen(decoder, parser, given, noisy))


def names(scratch: Path) -> None:
    draw = random.Random(SEED)
    words = sorted(word for word in read_dictionary() if word.isalpha() and 4 < len(word) < 10)
    people = [" ".join(draw.sample(words, 2)) for _ in range(10_000)]
    for name, text in {**DIRECTORY, "people.csv": "\n".join(["name", *people])}.items():
        (scratch / name).write_text(text)
    yes_or_no = in_every_voice({"confirm": ANSWERS["confirm"]})
    travel = {"requests": travel_turns()["whole trips"], "yes or no": yes_or_no}
    directory = {
        "requests": in_turn("ask:Call.person", [f"i'd like to speak to {person} please" for person in people[:30]]),
        "names alone": in_turn("ask:Call.person", people[30:60]),
        "yes or no": yes_or_no,
    }
    for name, domain, groups in (("travel", "travel", travel), ("10,000 names", str(scratch), directory)):
        print(f"  {name}", flush=True)
        in_new_process(build, domain)
        in_new_process(costs, domain, groups)


def smoothing(scratch: Path) -> None:
    sentences = [line.split() for line in (DATA / "an4/sentences.txt").read_text().splitlines()]
    vocabulary, found = Vocabulary(word for sentence in sentences for word in sentence), []
    for fold in range(5):
        first, last = len(sentences) * fold // 5, len(sentences) * (fold + 1) // 5
        trigram = kneser_ney(sentences[:first] + sentences[last:], vocabulary)
        found.append(trigram.look_up(vocabulary.grams(sentences[first:last]))[0])
    print(f"  perplexity of AN4's sentences, held out by fifths: {perplexity(np.concatenate(found)):.1f}")


def adaptation(scratch: Path) -> None:
    lines = (DATA / "travel/atis.jsonl").read_text().splitlines()
    texts = list(dict.fromkeys(" ".join(spoken_words(json.loads(line)["text"])) for line in lines))
    turns, domain = in_turn("ask:Trip.origin", texts[-60:]), Domain("travel")
    source, held_out = GrammarSource(domain), texts[-500:]
    tagged = [Tagger(source.classes, source.words).tag(text.split()) for text in held_out]
    known = np.array([word in {*source.words, *source.classes, END} for words in tagged for word in (*words, END)])
    for count in (0, 20, 200, 2000):
        weight = 1 - adapt_language(domain, [texts[:count]], scratch).base_weight if count else 0
        mixture = Mixture(source.words, source.classes, load_texts(scratch, domain.name))
        trigram = mixture.mixed_with(source.trigrams(mixture.vocabulary))[""]
        found = trigram.look_up(mixture.vocabulary.grams(tagged))[0]
        print(f"  {count} sentences: weight {weight:.2f}, {100 * np.mean(found == 0):.1f}% of words unknown")
        decoder, parser = Decoder("travel", adapted=str(scratch)), Parser("travel", str(scratch))
        total = sum(measure["log_probability"] for measure in parser.rescore(held_out).measures)
        per_word = np.exp(-total / sum(len(text.split()) + 1 for text in held_out))
        print(f"    perplexity: trigram {perplexity(found[known]):.1f}, concept model {per_word:.1f}")
        print("    requests:", listen(decoder, parser, turns))
        print("    short answers:", listen(decoder, parser, in_every_voice(ANSWERS)))


def main() -> None:
    parts = {part.__name__: part for part in (states, names, smoothing, adaptation)}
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
