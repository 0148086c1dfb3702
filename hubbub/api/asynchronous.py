"""The API for asyncio. Each request waits on a thread, so the program's event loop goes on."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self, TypeVar

from hub.errors import HubbubError
from hubbub.api.events import Event
from hubbub.api.live import AsyncLiveCall
from hubbub.api.records import Record
from hubbub.api.sound import Audio
from hubbub.hearing import FilePath
from hubbub.system import Call, GivenHooks, Subscriber, System, Variables, hooks_by_name
from hubbub.turns import Hearing, Turn
from servers.domain.hooks import blocking

MAX_AT_ONCE = 256

Result = TypeVar("Result")

# Not the loop's own, which is small, and which a hook may need while a turn waits for the hook.
_threads = ThreadPoolExecutor(MAX_AT_ONCE, "hubbub")


async def _wait(work: Callable[..., Result], *arguments: Any, **named: Any) -> Result:
    return await asyncio.shield(asyncio.wrap_future(_threads.submit(work, *arguments, **named)))


async def _open(make: Callable[[], Result], undo: Callable[[Result], None]) -> Result:
    """Wait for something that has to be closed. If the wait is cancelled, it is closed once it has been made."""

    def abandon(made: Future[Result]) -> None:
        if not (made.cancelled() or made.exception()):
            _threads.submit(undo, made.result())

    making = _threads.submit(make)
    try:
        return await asyncio.wrap_future(making)
    except asyncio.CancelledError:
        making.add_done_callback(abandon)
        raise


class AsyncSystem:
    """A `System` for asyncio, with the same options. It starts in `async with`, or by `await start()`.

    Async hooks and subscribers run on the event loop that started it.
    """

    def __init__(self, domain: FilePath | None = None, *, hooks: GivenHooks = (), **options: Any) -> None:
        self._domain, self._hooks, self._options = domain, hooks_by_name(hooks), options
        self._subscribers: list[Callable[[Event], object]] = []
        self._started: System | None = None

    @property
    def _system(self) -> System:
        if not self._started:
            raise HubbubError("the system is not running; use it in `async with`, or await start() first")
        return self._started

    async def start(self) -> None:
        if self._started:
            raise HubbubError("the system is already running")
        loop = asyncio.get_running_loop()
        hooks = {name: blocking(hook, loop) for name, hook in self._hooks.items()}
        self._started = await _open(lambda: System(self._domain, hooks=hooks, **self._options), System.close)
        self._started._events.subscribers, self._started._events.loop = self._subscribers, loop

    async def call(self, **options: Any) -> "AsyncCall":
        return AsyncCall(await _open(lambda: self._system.call(**options), Call.hang_up))

    async def connect(
        self, *, rate: int = 16000, caller: str | None = None, variables: Variables | None = None
    ) -> AsyncLiveCall:
        return await AsyncLiveCall._open(*await _wait(self._system._way_in, rate, caller, variables))

    async def listen(self, file: Audio, **options: Any) -> Hearing:
        return await _wait(self._system.listen, file, **options)

    async def record(self, reference: str) -> Record | None:
        return await _wait(self._system.record, reference)

    def subscribe(self, subscriber: Subscriber) -> Subscriber:
        self._subscribers.append(subscriber)
        return subscriber

    def unsubscribe(self, subscriber: Callable[[Event], object]) -> None:
        self._subscribers.remove(subscriber)

    async def reload(self) -> list[str]:
        return await _wait(self._system.reload)

    async def close(self) -> None:
        if self._started:
            await _wait(self._started.close)
            self._started = None

    @contextlib.asynccontextmanager
    async def lifespan(self, _app: object) -> AsyncIterator[None]:
        """Runs for as long as a web application does, as in `FastAPI(lifespan=system.lifespan)`."""
        async with self:
            yield

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class AsyncCall:
    """A `Call` for asyncio. A turn that is cancelled still takes place."""

    def __init__(self, call: Call) -> None:
        self._call = call
        self.id, self.greeting, self.caller, self.variables = call.id, call.greeting, call.caller, call.variables

    @property
    def audio(self) -> bytes:
        return self._call.audio

    async def say(self, text: str) -> Turn:
        return await _wait(self._call.say, text)

    async def play(self, file: Audio, *, rate: int | None = None) -> Turn:
        return await _wait(self._call.play, file, rate=rate)

    async def hang_up(self) -> None:
        await _wait(self._call.hang_up)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.hang_up()
