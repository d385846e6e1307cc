"""An entry in a job's table of methods."""

import pkgutil
from collections.abc import Mapping
from typing import Any, NamedTuple

from core.common.errors import quoted, refusal, suggestion
from core.search.run import Run


class Method(NamedTuple):
    label: str
    function: str
    """As `module:name`, so that listing methods imports no solver."""

    def __call__(self, problem: Any, run: Run) -> Any:
        run.clock.pause()
        function = pkgutil.resolve_name(self.function)
        run.resume_after_loading()
        return function(problem, run)


def method_named(name: str, methods: Mapping[str, Method]) -> Method:
    if name not in methods:
        raise refusal("method", f"{quoted(name)} is unknown; {suggestion(name, methods)}")
    return methods[name]
