"""Numba's compiler, without the work that kernels do not need.

Numba optimises each function together with all that it calls, and makes machine code of it. A
function five calls deep is so compiled five times. Here inner functions stay as LLVM code until a
kernel links them, and are then optimised once.
"""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler

_WRAPPER_PREFIX = "_ZN7cpython"


class Compiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        kind = _InnerLibrary if self.state.flags.no_cpython_wrapper else _KernelLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only what shrinks the code before it is copied into its callers."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_function_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        builder = self._codegen._pass_builder()
        for function in _defined_in(module):
            passes.run(function, builder)
            if function.name.startswith(_WRAPPER_PREFIX):  # long, and all calls into Python
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")


class _InnerLibrary(_Library):
    """It has no machine code, so there is no address to give or to write to."""

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self.finalize()
        return 0

    @property
    def codegen(self) -> "_InnerLibrary":
        return self

    def set_env(self, _name: str, _environment: object) -> None:
        pass


class _KernelLibrary(_Library):
    def finalize(self) -> None:
        self._exported = {function.name for function in _defined_in(self._final_module)}
        called = self._linking_libraries
        for library in called:  # which grows, until it holds all that is called
            if isinstance(library, _InnerLibrary):
                called += [each for each in library._linking_libraries if each not in called]
        super().finalize()

    def _optimize_final_module(self) -> None:
        # Where LLVM knows every caller, it passes only those arrays of a tuple that are used.
        for function in _defined_in(self._final_module):
            if function.name not in self._exported:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _defined_in(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
