"""Released import paths of modules that now live elsewhere."""

import importlib
import sys
from collections.abc import Callable
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "checks": "support.checks",
    "estimator.rounds": "instrument.rounds",
    "fast.spread": "estimator.spread",
    "files.plan": "instrument.plan",
    "imagefiles": "files.pictures",
    "patches": "estimator.patch_filters",
    "posterior": "estimator.image_prior",
    "prior": "estimator.unused_prior",
    "progress": "support.progress",
    "storage": "files.storage",
    "style": "support.style",
    "svg": "support.svg",
    "threads": "support.threads",
}
_PATHS = {f"dftsign_lib.{old}": f"dftsign_lib.{new}" for old, new in MOVED.items()}
# Names that a package offered from a module that has since left it.
_NAMES = {
    f"dftsign_lib.estimator.{name}": "dftsign_lib.instrument.rounds"
    for name in ("AcquisitionError", "acquire", "comparator", "random_thresholds")
}


def forwarding(package: str) -> Callable[[str], Any]:
    """Make a package's ``__getattr__``, so that ``dftsign_lib.checks`` needs no import."""

    def find(name: str) -> Any:
        if home := _NAMES.get(f"{package}.{name}"):
            return getattr(importlib.import_module(home), name)
        if f"{package}.{name}" not in _PATHS:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(f"{package}.{name}")

    return find


class _Forwarder(MetaPathFinder, Loader):
    """Answers an old path with the very module at the new one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _PATHS else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_PATHS[module.__name__])


sys.meta_path.insert(0, _Forwarder())
