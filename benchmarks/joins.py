"""How many of a domain's phrases can be joined from what is rendered ahead, and how well those are understood.

The replies are those of simulated typed calls. The listener is stock PocketSphinx with its general
language model. Usage: python -m benchmarks.joins [DOMAIN [CPU_SECONDS]]
"""

import os
import random
import sys
import tempfile
import time
from contextlib import closing

import numpy as np
from pocketsphinx import Decoder

from hubbub.cli.simulate import DEFAULT_NOW
from hubbub.simulation.calls import Simulation
from hubbub.simulation.measures import edits
from servers.common import pcm
from servers.common.task.domain import Domain
from servers.generator.repertoire import repertoire
from servers.synthesizer.ahead import render_ahead
from servers.synthesizer.background import CPU_SECONDS, MOST_BYTES
from servers.synthesizer.pieces import joined
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.speech import Speech

CALLS, LISTENED_TO = 40, 40


def replies(domain: Domain) -> list[str]:
    with closing(Simulation(domain, DEFAULT_NOW)) as simulation:
        return [turn["say"] for seed in range(CALLS) for turn in simulation.play(seed).transcript]


def word_error_rate(speeches: list[Speech]) -> float:
    decoder, wrong = Decoder(loglevel="FATAL"), 0
    for speech in speeches:
        sound = np.pad(speech.samples, 3200)
        sound += np.random.default_rng(0).normal(0, 1e-4, len(sound))
        decoder.start_utt()
        decoder.process_raw(pcm.to_bytes(sound), full_utt=True)
        decoder.end_utt()
        heard = decoder.hyp().hypstr.replace(".", "").split() if decoder.hyp() else []
        wrong += edits([word.token.rstrip(".,?!").lower() for word in speech.words], heard)
    return wrong / sum(len(speech.words) for speech in speeches)


def main(name: str = "coffee", seconds: str = str(CPU_SECONDS)) -> None:
    domain = Domain(name)
    speaker, stock = Speaker(None, domain.task.pronunciations), repertoire(domain)
    inventory, began, stored = speaker.inventory, time.process_time(), 0
    for size in render_ahead(speaker, *stock):
        if (stored := stored + size) >= MOST_BYTES or time.process_time() - began >= float(seconds):
            break
    print(f"rendered ahead: {stored / 1e6:.0f} MB in {time.process_time() - began:.0f} CPU s")
    phrases = [phrase for reply in replies(domain) for phrases in inventory.sentences(reply) for phrase in phrases]
    new = [phrase for phrase in phrases if not inventory.size(phrase)]
    joins = {phrase: speech for phrase in new if (speech := joined(phrase, inventory))}
    covered = sum(phrase in joins for phrase in new)
    print(f"{len(phrases)} phrases: {len(phrases) - len(new)} stored, {covered} joined, {len(new) - covered} to render")
    chosen = random.Random(0).sample(sorted(joins), min(LISTENED_TO, len(joins)))
    whole = word_error_rate([speaker.render(phrase.split()) for phrase in chosen])
    in_pieces = word_error_rate([joins[phrase] for phrase in chosen])
    words = len(" ".join(chosen).split())
    print(f"word errors in {len(chosen)} of those ({words} words): {in_pieces:.1%} joined, {whole:.1%} rendered whole")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HUBBUB_CACHE"] = cache
        main(*sys.argv[1:])
