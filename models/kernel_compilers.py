"""How kernels are compiled: only the one that Python calls needs machine code of its own.

numba gives each function a way in from Python, optimises it together with all that it calls, and
turns it into machine code. In a search of fifty small kernels, most of the compile time goes into
doing that again at every level. Here it is done once, for the kernel that Python calls.
"""

from typing import Any

from numba.core import codegen, compiler


class _Unfinished(codegen.JITCodeLibrary):
    """Its code is only linked into its callers'."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InnerCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.library = _Unfinished(state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # numba files a function under its machine code. Any unique built-in will do, never called.
        key = object().__sizeof__
        state.targetctx.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


class _Whole(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Nothing else calls these copies, so arguments that they do not use can be dropped."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class OuterCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _Whole(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        return super().compile_extra(function)
