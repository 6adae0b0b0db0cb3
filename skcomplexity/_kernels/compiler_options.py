"""numba's compiler, set up so that a first call is quick and is not met with silence.

Each change to the compiler saves over a tenth of the first call's time, and none changes a value.
They rest on names that numba does not promise to keep, so each is left out where its name is gone.
"""

import gc
import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

_NOTICE = "skcomplexity is compiling its kernels. This takes some seconds, on first use only."


class _Announcer:
    """Tells an interactive user, once, that the delay is due to compilation."""

    def __init__(self) -> None:
        self.n_verbose_calls = 0
        self.has_spoken = False

    @contextmanager
    def verbose(self) -> Iterator[None]:
        self.n_verbose_calls += 1
        try:
            yield
        finally:
            self.n_verbose_calls -= 1

    def speak(self) -> None:
        is_terminal = getattr(sys.stderr, "isatty", bool)()
        is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        if not self.has_spoken and (self.n_verbose_calls or is_terminal or is_notebook):
            from tqdm import tqdm

            self.has_spoken = True
            tqdm.write(_NOTICE, file=sys.stderr)


announcer = _Announcer()


def _tuned_options() -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of ``numba.njit`` for kernels and for helpers. Raises if numba's API differs."""
    from numba.core.compiler import Compiler
    from numba.core.cpu import CPUTargetOptions

    class KernelCompiler(Compiler):
        """numba's compiler with fewer passes, which shortens the first call."""

        def define_pipelines(self) -> Any:
            """Without the passes over array expressions and closures, which few kernels have."""
            pipelines = super().define_pipelines()
            with suppress(AttributeError):
                idle = {"InlineInlinables", "NopythonRewrites"}
                if not any(map(inspect.iscode, self.state.func_id.code.co_consts)):
                    idle.add("InlineClosureLikes")
                for one in pipelines:
                    one.passes[:] = [step for step in one.passes if step[0].__name__ not in idle]
            return pipelines

        def compile_extra(self, function: Any) -> Any:
            announcer.speak()
            # Compiling makes many objects, and each collection walks all of scikit-learn's too.
            was_collecting = gc.isenabled()
            gc.disable()
            try:
                return super().compile_extra(function)
            finally:
                if was_collecting:
                    gc.enable()

    class HelperCompiler(KernelCompiler):
        """Leaves a helper's machine code to the kernels that inline it."""

        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, **kwargs)
            with suppress(AttributeError):
                library = self.state.targetctx.codegen().create_library("skcomplexity")
                library.enable_object_caching()
                library._optimize_final_module = partial(_leave_to_callers, library._final_module)
                self.state.library = library

    def known(**options: Any) -> dict[str, Any]:
        missing = [name for name in options if not hasattr(CPUTargetOptions, name)]
        if missing:
            raise AttributeError(missing)
        return options

    return (
        known(no_cfunc_wrapper=True) | {"pipeline_class": KernelCompiler},
        # Inlining is forced, because HelperCompiler leaves no copy to call.
        known(no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)
        | {"pipeline_class": HelperCompiler},
    )


def _leave_to_callers(module: Any) -> None:
    """A helper is optimised and made machine code within each kernel, and never alone."""
    for function in module.functions:
        if not function.is_declaration and function.linkage.name == "external":
            function.linkage = "available_externally"


try:
    KERNEL_OPTIONS, HELPER_OPTIONS = _tuned_options()
except (ImportError, AttributeError):
    KERNEL_OPTIONS = {}
    HELPER_OPTIONS = {}
