"""`hubbub voice`: from someone's recordings to a voice."""

import os
import sys
from argparse import Namespace

from hub.errors import HubbubError
from hubbub.cli.output import Output
from hubbub.voices.building import Builder
from servers.domain.files import Domain
from servers.synthesizer.units.file import is_built_voice


def build(args: Namespace, output: Output) -> None:
    out = args.out
    nearest = next(folder for folder in out.absolute().parents if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise HubbubError(f"cannot write {out}: {nearest} is not a folder that you can write in")
    if out.exists() and not (out.is_file() and is_built_voice(out)):
        raise HubbubError(f"{out} is there already, and is not a voice")
    overrides = Domain(args.domain, args.data).task.pronunciations if args.domain else {}
    report = Builder(args.folder, overrides, output.warn, _show_progress).build(out, args.textgrids)
    lines = [f"Wrote {out}, from {report.seconds:.0f} s in {report.recordings} recordings"]
    if report.corrected:
        lines.append(f"  {report.corrected} took their boundaries from a TextGrid")
    if report.left_out:
        lines.append(f"  {len(report.left_out)} left out")
    if report.missing_phones:
        lines.append(f"  never recorded, so near ones stand in: {' '.join(report.missing_phones)}")
    output.write({"out": str(out), **report._asdict()}, "\n".join(lines))


def _show_progress(done: int, total: int) -> None:
    """Show how many are aligned: on a terminal in one line that is written over, and in a log at each tenth."""
    if sys.stderr.isatty():
        print(f"Aligned {done} of {total}", end="\r" if done < total else "\n", file=sys.stderr, flush=True)
    elif done and done * 10 // total > (done - 1) * 10 // total:
        print(f"Aligned {done} of {total}", file=sys.stderr, flush=True)
