"""numba's compiler, set up so that a first call is quick and is not met with silence."""

import gc
import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.compiler import Compiler

_NOTICE = "skcomplexity is compiling its kernels. This takes some seconds, on first use only."


class _Announcer:
    """Tells a person, once, why nothing seems to happen."""

    def __init__(self) -> None:
        self.n_verbose_calls, self.has_spoken = 0, False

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


class KernelCompiler(Compiler):
    vector_bits = 512

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        library = self.state.library = self.state.targetctx.codegen().create_library("skcomplexity")
        library.enable_object_caching()
        add_module = library.add_ir_module

        def add_tuned(module: Any) -> None:
            # LLVM keeps to 256 bits on Intel's processors unless asked. Narrower ones ignore this.
            width = f'"prefer-vector-width"="{self.vector_bits}"'
            for function in module.functions:
                if function.blocks:
                    set.add(function.attributes, width)  # llvmlite lists no such attribute
                if function.name.startswith("_ZN7cpython"):  # it only unpacks the arguments
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
            add_module(module)

        library.add_ir_module = add_tuned

    def define_pipelines(self) -> Any:
        """Without the passes over array expressions and closures, which few kernels have."""
        idle = {"InlineInlinables", "NopythonRewrites"}
        if not any(map(inspect.iscode, self.state.func_id.code.co_consts)):
            idle.add("InlineClosureLikes")
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes[:] = [one for one in pipeline.passes if one[0].__name__ not in idle]
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        announcer.speak()
        # Compiling makes many objects, and each collection then walks all of scikit-learn's too.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class ShortLoopCompiler(KernelCompiler):
    vector_bits = 256


class HelperCompiler(KernelCompiler):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        library = self.state.library

        def leave_to_callers() -> None:
            """A helper is optimised and made machine code within each kernel, and never alone."""
            for function in library._final_module.functions:
                if not function.is_declaration and function.linkage.name == "external":
                    function.linkage = "available_externally"

        library._optimize_final_module = leave_to_callers
