"""The command that adapts the recognizers to a user's own calls and texts."""

import dataclasses
import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from hub.errors import HubbubError
from hubbub.adapting.child import child_voices
from hubbub.adapting.recordings import Recording, read_recordings
from hubbub.adapting.voices import Adapted, adapt_voices
from hubbub.cli.output import Output
from servers.common.acoustics import transforms
from servers.common.language.adapting import adapt_language
from servers.common.task.domain import Domain


def adapt(args: Namespace, output: Output) -> None:
    if args.domain and args.sentences:
        raise HubbubError("name either a domain or a file of sentences")
    domain = Domain(args.domain, args.data) if args.domain else None
    base = domain or args.sentences
    if not (args.calls or args.text or args.child is not None):
        raise HubbubError("adapt needs --calls, --text or both, or else --child")
    if args.child is not None and (args.calls or not 0 <= args.child <= 2):
        raise HubbubError("--child takes a power from 0 to 2, and no --calls")
    if args.text and not base:
        raise HubbubError("--text needs the domain whose language it adapts, or --sentences FILE")
    nearest = next(folder for folder in (args.out.absolute(), *args.out.absolute().parents) if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise HubbubError(f"cannot write to {args.out}: {nearest} is not a folder that you can write in")
    recordings = [recording for path in args.calls for recording in read_recordings(path)]
    if args.gender and not (recordings := [r for r in recordings if r.gender == args.gender]):
        raise HubbubError(f"no recording has the gender {args.gender}")
    # The voices are written last, so that nothing is if either part is refused.
    voices = _estimate_voices(recordings, domain, output) if recordings else None
    if base:
        transcripts = [[" ".join(recording.words) for recording in voices.used]] if voices else []
        _adapt_language(base, [*args.text, *transcripts], args.out, output)
    if voices:
        _save_voices(voices, args, output)
    if args.child is not None:
        file = transforms.save(args.out, child_voices(args.child), f"the adult transforms, at the power {args.child}")
        output.write({"file": str(file)}, f"Wrote {file}. The method's authors call it patent-pending.")
    output.note(f"Use it with --adapted {args.out}")


def _estimate_voices(recordings: list[Recording], domain: Domain | None, output: Output) -> Adapted:
    output.note("Aligning the recordings.")
    overrides = domain.task.pronunciations if domain else {}
    return adapt_voices(recordings, overrides, lambda why: output.warn(f"left out {why}"))


def _save_voices(adapted: Adapted, args: Namespace, output: Output) -> None:
    by_band, used, seconds = adapted
    source = f"{len(used)} recordings of {', '.join('/'.join(path.absolute().parts[-2:]) for path in args.calls)}"
    file = transforms.save(args.out, by_band, source)
    warps = {band.name: voices.warps for band, voices in by_band.items()}
    fields = {"file": str(file), "recordings": len(used), "seconds": seconds, "warps": warps}
    bands = [f"  {band}: warps from {own[0]} to {own[-1]}" for band, own in warps.items()]
    output.write(fields, "\n".join([f"Wrote {file}, from {seconds:.0f} s in {len(used)} recordings", *bands]))


def _adapt_language(base: Domain | Path, sources: Sequence[Path | list[str]], folder: Path, output: Output) -> None:
    report = adapt_language(base, sources, folder)
    lines = [f"Wrote {report.file}, which holds the texts' sentences"]
    lines += [f"  weight {weight:.2f}: {name}" for name, weight in report.weights.items()]
    lines += [f"  perplexity {report.perplexity_before:.1f} before and {report.perplexity_after:.1f} after, held out"]
    lines += [f"  {len(report.new_words)} new words"]
    if report.perplexity_after > report.perplexity_before:
        lines += ["  The known words are predicted no better, so it is worth using only for the new ones."]
    output.write(dataclasses.asdict(report) | {"file": str(report.file)}, "\n".join(lines))
