"""`hubbub simulate`: seeded callers try a domain."""

import contextlib
import dataclasses
from argparse import Namespace
from datetime import datetime

from hub.errors import HubbubError
from hubbub.cli.output import Output
from hubbub.simulation.calls import Simulation
from hubbub.simulation.report import describe_call, describe_summary, summary
from servers.domain.files import Domain

# A fixed clock, so that a seed gives the same call on any day.
DEFAULT_NOW = datetime(2030, 3, 1, 9)
TYPED_CALLS, SPOKEN_CALLS = 200, 20
_OWN_VOICE = "\nThe callers had the system's own voice. For others, install flite or name them with --voice."


def simulate(args: Namespace, output: Output) -> None:
    is_spoken = args.spoken or args.voice
    if is_spoken and args.errors:
        raise HubbubError("--errors is for typed calls; spoken ones have the recognizer's own")
    domain, count = Domain(args.domain, args.data), args.calls or (SPOKEN_CALLS if is_spoken else TYPED_CALLS)
    calls = []
    with contextlib.ExitStack() as undo:
        voices, caveat = None, ""
        if is_spoken:
            # Typed calls should not wait for the speech libraries.
            from hubbub.caller_voice import SYSTEM_VOICE, CallerVoices

            voices = undo.enter_context(contextlib.closing(CallerVoices(domain.task.pronunciations, args.voice or ())))
            caveat = _OWN_VOICE * (SYSTEM_VOICE in voices.names)
        now = args.now or DEFAULT_NOW
        simulation = Simulation(domain, now, args.errors, voices, args.script, args.processes, args.habits)
        undo.callback(simulation.close)
        for seed in range(args.seed, args.seed + count):
            calls.append(call := simulation.play(seed))
            if output.as_json or count == 1 or (args.show and (call.outcome != "complete" or call.misread)):
                fields = {k: v for k, v in dataclasses.asdict(call).items() if k not in ("words", "concepts")}
                output.write(fields, describe_call(call))
    found = summary(domain.task, calls)
    output.write(found, describe_summary(found) + caveat)
