"""Jinja's sandbox, with a limit on the work that a macro may do."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

# Of processor time, which is hundreds of times what a macro needs. Every other call's reply waits meanwhile.
MACRO_SECONDS = 0.1


class _Meter:
    """Adds up a macro's work. The longest step is left out, since an import or a garbage collection may fall in it."""

    def __init__(self, macro: str) -> None:
        self._macro = macro
        self._began = self._last = time.thread_time()
        self._longest_step = 0.0

    def step(self) -> None:
        now = time.thread_time()
        self._longest_step = max(self._longest_step, now - self._last)
        self._last = now
        if now - self._began - self._longest_step > MACRO_SECONDS:
            raise TimeoutError(f"the macro {self._macro} was stopped after {MACRO_SECONDS:g} s of loops or calls")


_meter: ContextVar[_Meter] = ContextVar("meter")


@contextmanager
def metered(macro: str) -> Iterator[None]:
    """Run templates of a `Sandbox`, which raise `TimeoutError` once they have done too much."""
    token = _meter.set(_Meter(macro))
    try:
        yield
    finally:
        _meter.reset(token)


class _MeteredLoops(CodeGenerator):
    def visit_For(self, node: nodes.For, frame: Frame) -> None:  # noqa: N802
        step = nodes.ExprStmt(
            nodes.Call(nodes.EnvironmentAttribute("go_round"), [], [], None, None), lineno=node.lineno
        )
        loop = nodes.For(node.target, node.iter, [step, *node.body], node.else_, node.test, node.recursive)
        loop.lineno = node.lineno
        super().visit_For(loop, frame)


class Sandbox(ImmutableSandboxedEnvironment):
    """Counts each round of a loop, and each call, as a step of the macro that is `metered`."""

    code_generator_class = _MeteredLoops

    def go_round(self) -> None:
        """Each round of a loop calls this, only so that there is a call to count."""

    def call(self, context: Context, function: Any, /, *arguments: Any, **named: Any) -> Any:
        _meter.get().step()
        return super().call(context, function, *arguments, **named)
