"""Makes Sage run the link `msolve` in this folder, which leads to polyfleet.

`polyfleet setup` wrote this package and polyfleet_msolve.pth, and `polyfleet setup --undo` removes
them. Python imports it at each start, so it imports next to nothing itself.
"""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType

LINK = os.path.join(os.path.dirname(__file__), "msolve")


class Finder:
    """Waits for the import of the module through which Sage looks for msolve."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        # If polyfleet has been removed, Sage goes back to its own search.
        if name != "sage.features.msolve" or not os.path.exists(LINK):
            return None
        others = (finder for finder in sys.meta_path if finder is not self)
        spec = next(filter(None, (it.find_spec(name, path, target) for it in others)), None)
        if spec is None or spec.loader is None:
            return None
        execute = spec.loader.exec_module

        def execute_and_redirect(module: ModuleType) -> None:
            execute(module)
            module.msolve.absolute_filename = lambda _: LINK
            # Some versions would try out whatever msolve is on the PATH.
            module.msolve.is_functional = lambda it: module.FeatureTestResult(it, True)

        spec.loader.exec_module = execute_and_redirect  # type: ignore[method-assign]
        return spec


sys.meta_path.insert(0, Finder())
