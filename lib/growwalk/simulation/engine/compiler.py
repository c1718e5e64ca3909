"""How numba compiles the simulator: quickly, once, and whatever state its cache is in."""

import gc
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

idle = threading.Event()  # cleared while a kernel compiles
idle.set()

_SOURCE = zlib.crc32(
    b"".join(map(Path.read_bytes, sorted(Path(__file__).parents[1].rglob("*.py"))))
)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """The kernels have no meaning in plain Python, so NUMBA_DISABLE_JIT must pass them by."""
    config: Any = numba.config
    was, config.DISABLE_JIT = config.DISABLE_JIT, False
    try:
        yield
    finally:
        config.DISABLE_JIT = was


@contextmanager
def collector_paused() -> Iterator[None]:
    """Python would search for garbage again and again while many objects are being made."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class _Library(JITCodeLibrary):
    """numba would turn each function into machine code, and then again within every caller.

    Here a part is only kept for linking, and the whole kernel is optimised once. If numba
    stops calling this method, compiling just takes longer.
    """

    is_part = False

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if self.is_part:
                function.linkage = "available_externally"
            elif function.linkage.name == "available_externally":
                function.linkage = "internal"
        if not self.is_part:
            super()._optimize_final_module()


class _Pipeline(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state: Any = self.state
        state.library = _Library(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        state.library.is_part = state.flags.no_cpython_wrapper
        if state.library.is_part:
            return super().compile_extra(function)
        try:
            idle.clear()
            with _jit_enabled(), collector_paused():
                return super().compile_extra(function)
        finally:
            idle.set()


class _Cache(FunctionCache):
    """A full disk or a killed process can leave files cut short. That only costs a compilation."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def _decorator(**options: Any) -> Any:
    # Nothing compiled allocates, so reference counting is off: it would cost more than a move.
    shared: Any = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return _jit_enabled()(numba.njit(pipeline_class=_Pipeline, **shared, **options))


# The parts of a kernel, which Python cannot call, and a whole one.
inlined = _decorator(forceinline=True, no_cpython_wrapper=True)
called = _decorator(forceinline=False, no_cpython_wrapper=True)
compiled = _decorator(forceinline=False, no_cpython_wrapper=False)


def cached(function: Callable[..., Any]) -> Any:
    """Compile a kernel at its first call, and keep the result on disk."""
    # numba notices a change only in the function's own file. It names the cache after the
    # function, so a checksum in the name makes it notice the files that are inlined too.
    function.__qualname__ += f"_{_SOURCE:08x}"
    kernel = compiled(function)
    with suppress(RuntimeError):  # neither the install nor the home directory is writable
        kernel._cache = _Cache(function)
    return kernel
