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

from benchmarks.listener import word_error_rate
from hubbub.cli.simulate import DEFAULT_NOW
from hubbub.simulation.calls import Simulation
from servers.domain.files import Domain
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


def word_errors(speeches: list[Speech]) -> float:
    said = [[word.token.rstrip(".,?!").lower() for word in speech.words] for speech in speeches]
    return word_error_rate(said, [speech.samples for speech in speeches])


def main(name: str = "coffee", seconds: str = str(CPU_SECONDS)) -> None:
    domain = Domain(name)
    speaker, stock = Speaker(None, domain.task.pronunciations), repertoire(domain)
    inventory, began, stored = speaker.inventory, time.process_time(), 0
    for size in render_ahead(speaker, stock.sentences, stock.carriers, stock.values):
        if (stored := stored + size) >= MOST_BYTES or time.process_time() - began >= float(seconds):
            break
    print(f"rendered ahead: {stored / 1e6:.0f} MB in {time.process_time() - began:.0f} CPU s")
    phrases = [phrase for reply in replies(domain) for phrases in inventory.sentences(reply) for phrase in phrases]
    new = [phrase for phrase in phrases if not inventory.size(phrase)]
    joins = {phrase: speech for phrase in new if (speech := joined(phrase, inventory))}
    covered = sum(phrase in joins for phrase in new)
    print(f"{len(phrases)} phrases: {len(phrases) - len(new)} stored, {covered} joined, {len(new) - covered} to render")
    chosen = random.Random(0).sample(sorted(joins), min(LISTENED_TO, len(joins)))
    whole = word_errors([speaker.render(phrase.split()) for phrase in chosen])
    in_pieces = word_errors([joins[phrase] for phrase in chosen])
    words = len(" ".join(chosen).split())
    print(f"word errors in {len(chosen)} of those ({words} words): {in_pieces:.1%} joined, {whole:.1%} rendered whole")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HUBBUB_CACHE"] = cache
        main(*sys.argv[1:])
