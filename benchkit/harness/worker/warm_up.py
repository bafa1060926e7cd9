"""Keeps library imports and numba's compilation off the clock, and does each only once.

A run names what it had to import or compile. The fork server then does the same, so that later
runs inherit the code, and nothing that the solver computed. Since the first run's clock stood
still meanwhile, it is no worse off than the others.
"""

import contextlib
import hashlib
import importlib
import os
import pickle
import random
import sys
import threading
import types
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from benchkit.harness.worker.clock import Clock
from benchkit.harness.worker.messages import Send
from benchkit.plugins.numba_cache import guard_numba_cache


class Compiled(NamedTuple):
    """A function of a module with its pickled signatures, and a hash of the globals it reads."""

    module: str
    name: str
    signatures: bytes
    constants: bytes


Step = str | list[Compiled]
"""The name of a module to import, or functions to compile."""


class WarmUp:
    """Records the steps within a run, and repeats them within the fork server."""

    def __init__(self) -> None:
        self._clock: Clock | None = None
        self._send: Send = lambda *_: None
        self._pid = 0
        self._imports = 0
        self._compilations = 0
        self._is_listening = False
        self._signatures_sent: dict[tuple[str, str], int] = {}
        self._may_compile = True

    def begin_run(self, clock: Clock, send: Send) -> None:
        """From now on, this process pauses the clock and names its steps."""
        self._clock = clock
        self._send = send
        self._pid = os.getpid()
        self.listen_to_numba()

    def _own_clock(self) -> Clock | None:
        """None in the fork server, and in a fork that the solver made."""
        return self._clock if os.getpid() == self._pid else None

    @contextlib.contextmanager
    def importing(self, name: str) -> Iterator[None]:
        """Surrounds the import of a library."""
        clock = self._own_clock()
        if clock is None or threading.current_thread() is not threading.main_thread():
            yield
        elif self._imports:
            yield
            self._send("step", name)
        else:
            self._imports += 1
            clock.pause()
            try:
                with _random_state_kept():
                    self._send("step", name)
                    yield
            finally:
                self._imports -= 1
                clock.resume()
        if name == "numba":
            self.listen_to_numba()

    def listen_to_numba(self) -> None:
        """Guards its cache, and pauses the clock while it compiles or loads from the cache."""
        if self._is_listening or "numba.core.event" not in sys.modules:
            return
        from numba.core import event

        self._is_listening = True
        guard_numba_cache()
        handlers = {"on_start": self._on_lock, "on_end": self._on_unlock}
        event.register("numba:compiler_lock", type("Pauser", (event.Listener,), handlers)())

    def _on_lock(self, _: object) -> None:
        if clock := self._own_clock():
            self._compilations += 1
            clock.pause()

    def _on_unlock(self, _: object) -> None:
        if clock := self._own_clock():
            self._compilations -= 1
            if self._compilations == 0:
                with contextlib.suppress(Exception):  # not every signature can be pickled
                    self._send("step", list(self._newly_compiled()))
            clock.resume()

    def _newly_compiled(self) -> Iterator[Compiled]:
        for module, name, function in _dispatchers():
            signatures = function.signatures
            if len(signatures) > self._signatures_sent.get((module, name), 0):
                self._signatures_sent[module, name] = len(signatures)
                yield Compiled(module, name, pickle.dumps(signatures), _constants(function))

    def repeat(self, steps: list[Step]) -> None:
        """A step that fails is left to each run."""
        for step in steps:
            with contextlib.suppress(Exception, SystemExit):
                if isinstance(step, str):
                    importlib.import_module(step)
                else:
                    self._compile(step)

    def _compile(self, functions: list[Compiled]) -> None:
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()  # half a second, even if all comes from the cache
        known = {(module, name): function for module, name, function in _dispatchers()}
        found = [(one, known[one[:2]]) for one in functions if one[:2] in known]
        # numba freezes globals. If a run has changed one, code from here would be other code.
        self._may_compile &= all(one.constants == _constants(function) for one, function in found)
        for one, function in found if self._may_compile else ():
            for signature in pickle.loads(one.signatures):
                if signature not in function.signatures:
                    function.compile(signature)


@contextlib.contextmanager
def _random_state_kept() -> Iterator[None]:
    """An import that draws numbers must not set the first run apart."""
    python_state = random.getstate()
    numpy_state = np.random.get_state()
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def _dispatchers() -> Iterator[tuple[str, str, Any]]:
    """numba's functions that are globals of the module which defines them."""
    from numba.core.registry import CPUDispatcher

    for module_name, module in list(sys.modules.items()):
        if type(module) is types.ModuleType and not module_name.startswith(("numba.", "numpy.")):
            for name, value in list(vars(module).items()):
                # `issubclass` crashes the process on the Fortran objects of SciPy 1.13 and 1.14.
                if type(value) is CPUDispatcher and value.__module__ == module_name:
                    yield module_name, name, value


def _constants(function: Any) -> bytes:
    """A hash of the globals that a function names, and of what it names in modules among them."""
    names = function.py_func.__code__.co_names
    values = [function.py_func.__globals__.get(name) for name in names]
    modules = [value for value in values if isinstance(value, types.ModuleType)]
    values += [vars(module).get(name) for module in modules for name in names]
    digest = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray):
            digest.update(repr(value.shape).encode() + value.tobytes())
        elif isinstance(value, int | float | complex | str | tuple | np.generic):
            digest.update(repr(value).encode())
        elif callable(value):
            digest.update(getattr(value, "__name__", "").encode())
    return digest.digest()
