"""Kills each process of `hubbub serve --processes` in turn, under eight live calls. See docs/benchmarks.md.

    python -m benchmarks.faults [--domain coffee|conference] [--lines 8] [--busy 0] [--plain] [VICTIM ...]

A victim is a server's name or `hub`, with `@save` to kill it just as a record is committed.
The callers are synthesized. They order coffee or vote, call after call. It exits with 1 if a bar is missed.
"""

import argparse
import asyncio
import os
import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

from benchmarks.fault_callers import ERRANDS, TROUBLE, YES, Call, Log, synthesize
from benchmarks.fault_kills import AT_A_SAVE, NO_SAVE, Experiment, Kill, busy_programs, serving, victims_of

BAR_SECONDS, VOICE_BAR_SECONDS = 3.0, 2.0
# Before the audio server, in the domain that has every process killed.
AT_SAVES = ["backend@save", "hub@save"]
IN_A_VOTE = ["parser", "backend@save", "dialogue@save", "hub@save"]
# "Sorry, one moment" and the chime would hide a longer wait for the reply itself.
SCRIPT = "#include main.pgm\nSERVER: audio\nINIT: :timing {c timing :apologise_after 600 :chime_after 600}\n"
HEADING = (
    "| Domain | Killed | During | Ready again, s | Longest wait for it, s | Longest silence, s | Turns asked again |\n"
    + "| --- " * 7
    + "|"
)


def report_recovery(domain: str, kills: list[Kill], calls: list[Call], log: Log) -> list[str]:
    """Prints a row for each kill, and gives the bars that were missed."""
    silences = [span for call in calls for span in call.silences]
    apologies = [
        prompt.began for own in log.prompts.values() for prompt in own.values() if TROUBLE in prompt.turn["say"]
    ]
    missed = []
    for kill in kills:
        spans = [min(until, kill.watched_until) - max(since, kill.at) for since, until in silences]
        silence, again = max([0.0, *spans]), sum(kill.at <= began < kill.watched_until for began in apologies)
        wait = log.longest_wait(kill.victim, kill.at, kill.watched_until)
        seconds = " | ".join(f"{figure:.1f}" for figure in (kill.ready - kill.at, wait, silence))
        print(f"| {domain} | {kill.victim} | {kill.during} | {seconds} | {again} |")
        if silence > BAR_SECONDS or (kill.victim == "synthesizer" and min(wait, silence) > VOICE_BAR_SECONDS):
            missed.append(f"a silence of {silence:.1f} s after {kill.victim} was killed")
        if kill.during == NO_SAVE:
            missed.append(f"no save came for {kill.victim} to be killed in")
        if not kill.is_back:
            missed.append(f"it was not ready again after {kill.victim} was killed")
        if not any(call.last_heard > kill.ready for call in calls):
            missed.append(f"no caller heard anything after {kill.victim} was killed")
    return missed


def count_losses(domain: str, kills: list[Kill], calls: list[Call], log: Log) -> tuple[str, list[str]]:
    """A summary, and the bars that were missed."""
    acknowledged, select = ERRANDS[domain].acknowledged, log.connection.execute
    saved = Counter(call for (call,) in select("select call_id from hubbub_records"))
    turns = {call: [prompt.turn for prompt in prompts.values()] for call, prompts in log.prompts.items()}
    told = Counter(call for call in turns for turn in turns[call] if acknowledged in turn["say"])
    up_at = "select id from hubbub_calls where started <= ?1 and coalesce(ended, ?1) >= ?1"
    cut = {call for kill in kills if kill.victim == "audio" for (call,) in select(up_at, [kill.at])}
    dropped = {call.id for call in calls if call.id and call.dropped} - cut
    bid_goodbye = {call for call in turns if any(turn["done"] for turn in turns[call])}
    faults = {
        "records acknowledged but not saved": (told - saved).total(),
        "records saved twice": sum(count > 1 for count in saved.values()),
        "records saved but never acknowledged": len((saved - told).keys() - cut),
        "turns that lost a slot": sum(
            acknowledged not in later["say"] and bool(earlier["state"].keys() - later["state"].keys())
            for own in turns.values()
            for earlier, later in pairwise(own)
        ),
        "lines dropped, other than with the audio server": len(dropped - bid_goodbye),
        "calls never ended": len(select("select id from hubbub_calls where ended is null").fetchall()),
    }
    summary = f"{domain}: {len(turns)} calls, {told.total()} records acknowledged and {saved.total()} saved."
    missed = [f"{fault}: {count}" for fault, count in faults.items() if count]
    return summary, missed + ["nothing was saved"] * (not told)


def measure(domain: str, victims: list[str] | None, options: argparse.Namespace, folder: Path) -> tuple[str, list[str]]:
    texts = [YES, *(text for answers in ERRANDS[domain].answers.values() for text in answers)]
    sounds, database = dict(zip(texts, synthesize(texts, folder), strict=True)), folder / f"{domain}.db"
    (script := folder / "faults.pgm").write_text(SCRIPT)
    flags = [] if options.plain else ["--processes", "--script", str(script)]
    with (
        serving(domain, database, options.lines, folder / "cache", *flags) as (serve, addresses),
        busy_programs(options.busy),
    ):
        *others, audio = everyone = list(victims_of(serve))
        if unknown := {victim.removesuffix(AT_A_SAVE) for victim in victims or ()} - set(everyone):
            sys.exit(f"there is no process {unknown.pop()}; choose among {', '.join(everyone)}")
        experiment = Experiment(ERRANDS[domain], sounds, database, serve, addresses)
        asyncio.run(experiment.run(victims or [*others, *([] if options.plain else AT_SAVES), audio], options.lines))
    outcome = domain, experiment.kills, experiment.calls, experiment.log
    summary, losses = count_losses(*outcome)
    return summary, [f"{domain}: {miss}" for miss in report_recovery(*outcome) + losses]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("victims", nargs="*", help="all by default")
    parser.add_argument("--domain", choices=ERRANDS, help="by default all of coffee's, then those that take a vote")
    parser.add_argument("--lines", type=int, default=8)
    parser.add_argument("--busy", type=int, default=0, help="other programs that compute all the while")
    parser.add_argument("--plain", action="store_true", help="without --processes, and with apologies and the chime")
    args = parser.parse_args()
    plan = {args.domain or "coffee": args.victims}
    if not (args.domain or args.victims or args.plain):
        plan["conference"] = IN_A_VOTE
    print(HEADING, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [measure(domain, victims, args, Path(folder)) for domain, victims in plan.items()]
    missed = [f"MISSED {miss}" for _, misses in outcomes for miss in misses]
    print(f"\n{args.lines} lines on {os.cpu_count()} cores.", *(summary for summary, _ in outcomes))
    print("\n".join(missed) or "None was lost or doubled, no turn lost a slot, and only the audio server cut lines.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
