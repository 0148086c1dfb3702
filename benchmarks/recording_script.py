"""Recording scripts: their length beside a naive one, and how much of simulated calls' replies they hold."""

import argparse
import contextlib
import tempfile
from collections.abc import Iterable
from pathlib import Path

from hubbub.authoring.new import new_domain
from hubbub.cli.arguments.speech import NAMES
from hubbub.cli.simulate import DEFAULT_NOW
from hubbub.simulation.calls import Simulation
from hubbub.voices.script import ScriptWriter
from hubbub.voices.script_needs import needs_of, replies_in_transcripts
from hubbub.voices.script_units import Reader, words_and_pairs
from servers.domain.files import Domain
from servers.english.voices import general_sentences
from servers.generator.kinds import STANDARD_KINDS
from servers.generator.repertoire import repertoire
from servers.messages.wording import Repertoire


def naive_words(said: Repertoire, replies: list[str], reader: Reader) -> int:
    """Each sentence, carrier and name once and apart. A number word counts once in each position."""
    needs = needs_of(said, replies, reader, NAMES)
    values = {value for kind, names in needs.values.items() if kind not in STANDARD_KINDS for value in names}
    texts = {*said.sentences, *needs.replies, *values, *general_sentences()}
    texts |= {" gap ".join(carrier[::2]) for carrier in said.carriers}
    return sum(len(reader.words(text)) for text in texts) + len(needs.by_topic()["numbers"])


def simulated_replies(domain: Domain, calls: int) -> list[str]:
    with contextlib.closing(Simulation(domain, DEFAULT_NOW, errors=0.1)) as simulation:
        return [turn["say"] for seed in range(1, calls + 1) for turn in simulation.play(seed).transcript]


def shares_held(lines: list[str], replies: Iterable[str], reader: Reader) -> str:
    """Of running words, and of running pairs."""
    held = {unit for line in lines for unit in reader.word_units(line)}
    said = [unit for reply in replies for run in reader.runs(reply) for unit in words_and_pairs(run)]
    by_length = ([unit in held for unit in said if len(unit) == length] for length in (1, 2))
    return ", ".join(f"{sum(found) / len(found):.1%}" for found in by_length)


def measure(domain: Domain, calls: int) -> str:
    said, replies, overrides = repertoire(domain), replies_in_transcripts(domain.folder), domain.task.pronunciations
    script, reader = ScriptWriter(said, replies, overrides, NAMES).write(), Reader(overrides)
    unaided = ScriptWriter(said, [], overrides, NAMES).write()
    cells = [domain.name, len(script.lines), script.words, naive_words(said, replies, reader), f"{script.minutes:.0f}"]
    cells += [f"{script.coverage['diphones']:.1%}", shares_held(script.lines, simulated_replies(domain, calls), reader)]
    return " | ".join(map(str, [*cells, shares_held(unaided.lines, replies, reader)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domains", nargs="*", default=["new", "coffee", "book", "navigation", "conference", "travel"])
    parser.add_argument("--calls", type=int, default=50)
    args = parser.parse_args()
    print("domain | lines | words | naive words | minutes | diphones | simulated calls | transcripts, held out")
    with tempfile.TemporaryDirectory() as folder:
        new_domain(new := Path(folder, "new"))
        for name in args.domains:
            print(measure(Domain(new if name == "new" else name), args.calls), flush=True)


if __name__ == "__main__":
    main()
