"""Measures a node's load while it serves, and tells the audio server how many lines it can hold."""

import contextlib
import logging
import os
import threading
import time
from collections.abc import Sequence

import numpy as np

from hub.errors import HubbubError
from hub.meter import PROBE_CALL
from hubbub.operating.capacity import Capacity, CpuMeter, Usage, usable_cores
from hubbub.operating.monitor import Report
from hubbub.operating.probes import PROBE_SECONDS
from hubbub.operating.prometheus import single
from hubbub.runtime import Runtime
from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, Samples
from servers.audio.chain import FrontEndChain
from servers.audio.transports.base import BLOCK_SECONDS

READING_SECONDS = 1.0
STRAINED_LOAD = 0.7
REHEARSALS, REHEARSAL_SECONDS = 2, 3
# Until calls show otherwise, a caller speaks for this share of a call,
SPEAKING_SHARE = 0.45
# this share of the callers at any moment suit one and the same decoder,
COMMONEST_VOICE_SHARE = 0.78
# and the rest of a line's work is so many times that of cancelling a new echo: in all, and in the audio server.
_ALL_OTHER_WORK, _AUDIO_WORK = 5.5, 3.5

log = logging.getLogger("hubbub.launcher")


class Governor(contextlib.AbstractContextManager["Governor"]):
    """Governs the lines of the first of the `runtimes`, which holds those of all. It rehearses on the `greeting`."""

    def __init__(self, runtimes: Sequence[Runtime], greeting: str) -> None:
        self._runtimes, self._client = runtimes, runtimes[0].client
        self.capacity = Capacity(self._guess(greeting), usable_cores())
        self._meter = CpuMeter(self._servers)
        self._over = threading.Event()

    def __enter__(self) -> "Governor":
        self._tell()
        threading.Thread(target=self._govern, name="governor", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def shown_in(self, report: Report) -> Report:
        report.metrics += [
            single("capacity_lines", "gauge", "The lines that this machine is expected to hold.", self.capacity.lines),
            single("load", "gauge", "The share in use of the cores, or of the busiest server.", self.capacity.load),
        ]
        return report

    def _servers(self) -> dict[str, list[int]]:
        servers = {"launcher": [os.getpid()]}
        for guest, runtime in enumerate(self._runtimes):
            servers |= {
                f"{name} {guest}" if guest else name: ids for name, ids in runtime.launcher.process_ids().items()
            }
        return servers

    def _govern(self) -> None:
        last, lean_calls = time.monotonic(), 0
        while not self._over.wait(READING_SECONDS):
            earlier, last = last, time.monotonic()
            self.capacity.take(self._meter.read(), last - earlier, lean_calls)
            lean_calls = self._tell()

    def _tell(self) -> int:
        """Tell the audio server the load, and count the calls that are lean."""
        keys = {"capacity": self.capacity.lines, "is_strained": self.capacity.load > STRAINED_LOAD}
        with contextlib.suppress(HubbubError):
            return int(self._client.request("line_status", PROBE_CALL, keys, PROBE_SECONDS)["lines"].get("lean", 0))
        return 0

    def _guess(self, greeting: str) -> Usage:
        """Guess the cost of a line, by hearing the greeting as a caller and as an echo."""
        heard = Usage(0, 0, 0)
        try:
            heard = self._rehearse(greeting).times(SPEAKING_SHARE)
        except HubbubError as error:
            log.info("the recognizers' cost will be known only from calls: %s", error)
        echo, decoding = _echo_cost(), COMMONEST_VOICE_SHARE * heard.bursty
        # Any wait for a core is left out, since that of one moment says little.
        return Usage(heard.cpu + _ALL_OTHER_WORK * echo, max(decoding, _AUDIO_WORK * echo), decoding)

    def _rehearse(self, greeting: str) -> Usage:
        """Measure the hearing of a second of speech."""
        sound = self._sound_of(greeting)
        # The first time loads what a caller would otherwise wait for.
        self._hear(sound[:NARROWBAND], "warm-up")
        # The synthesizer is rendering the apologies meanwhile.
        meter = CpuMeter(lambda: {name: ids for name, ids in self._servers().items() if "synthesizer" not in name})
        for take in range(REHEARSALS):
            self._hear(sound, str(take))
        return meter.read().times(1 / (REHEARSALS * REHEARSAL_SECONDS))

    def _sound_of(self, text: str) -> Samples:
        phrases = self._client.request("stored_speech", PROBE_CALL, {"say": text}).get("phrases", [])
        stored = (self._client.request("stored_speech", PROBE_CALL, {"text": one["text"]}) for one in phrases[:3])
        sounds = [pcm.resample(pcm.from_bytes(s["payload"]), s["rate"], NARROWBAND) for s in stored if "payload" in s]
        if not sounds:
            raise HubbubError("the greeting has no sound")
        return np.resize(np.concatenate(sounds), REHEARSAL_SECONDS * NARROWBAND)

    def _hear(self, sound: Samples, utterance: str) -> None:
        chunks, keys = sound.reshape(-1, NARROWBAND // 5), {"utterance": utterance, "lean": 1}
        for number, chunk in enumerate(chunks):
            place = {"time": number / 5, "so_far": (number + 1) / 5, "rate": NARROWBAND}
            self._client.request("speech", PROBE_CALL, keys | place | {"payload": pcm.to_bytes(chunk)})
        self._client.request("rehearse", PROBE_CALL, keys | {"chunks": len(chunks)})


def _echo_cost() -> float:
    """Time a second of an echo that the canceller cannot learn away."""
    block, chain = round(BLOCK_SECONDS * NARROWBAND), FrontEndChain(NARROWBAND)
    played = np.random.default_rng(0).normal(0, 0.1, (2 * NARROWBAND // block, block)).astype(np.float32)
    times = []
    for mic, far in zip(np.roll(played, 3, axis=0).clip(-0.1, 0.1), played, strict=True):
        began = time.thread_time()
        chain.process(mic, far)
        times.append(time.thread_time() - began)
    return sum(times[len(times) // 2 :])
