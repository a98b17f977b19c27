"""The one table of moved modules, which keeps every released import path working.

``import optlib.hard`` gives a module that holds the names of ``optlib.problems.hard``. They are the
same objects, so old pickles load and old ``except`` clauses match.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A released module, and where its names are now. If two homes have a name, the first one counts.
MOVED = {
    "anyfunction": ["symbolic._anyfunction", "symbolic.worst._maximum", "symbolic.worst._coverage"],
    "audit_curvature": ["auditor._curvature"],
    "audit_gradient": ["auditor._gradient"],
    "audit_minimizer": ["auditor._minimizer"],
    "audit_runs": ["auditor._theorems"],
    "data": ["problems._inputs", "problems._labels"],
    "explorers": ["plots._explorers"],
    "findings": ["auditor._findings", "auditor._tally"],
    "hard": ["problems.hard"],
    "interpolation": ["symbolic.worst._interpolation", "symbolic.worst._instances"],
    "minimizers": ["problems._released", "problems._minimizers"],
    "momentum": ["methods.momentum", "methods.restarts"],
    "panel": ["plots._panel"],
    "probe": ["auditor._probe"],
    "quadratic_methods": ["methods.quadratic"],
    "recorder": ["runner._recorder", "runner._errors", "runner._meter"],
    "report": ["checks._report", "_display"],
    "resources": ["runner._resources"],
    "restarts": ["methods.restarts"],
    "semidefinite": ["symbolic.worst._semidefinite"],
    "spectrum": ["problems._spectrum"],
    "stills": ["plots._stills"],
    "symbols": ["symbolic._symbols", "symbolic.worst._coverage"],
    "trace": ["runner._trace"],
    "worst": ["symbolic.worst._worst"],
    # These are packages under the same name.
    "auditor": ["auditor._audit"],
    "checks": ["checks._compare", "checks._chain", "checks._running"],
    "methods": ["methods.gradient"],
    "problems": ["problems.functions"],
    "runner": ["runner._run"],
}
RENAMED = {
    "findings": {"shown": "bound_text"},
    "probe": {"length": "norm"},
    "spectrum": {"table": "dense_if_small"},
}


def _homes(module: ModuleType) -> list[ModuleType]:
    return [import_module(f"optlib.{home}") for home in MOVED[_short(module.__name__)]]


def _short(path: str) -> str:
    return path.removeprefix("optlib.")


class _Forwarding(ModuleType):
    """Passes an assignment, such as ``checks.ROUNDING = 64``, on to the code that reads it."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self) and not name.startswith("__"):
            for home in _homes(self):
                if name in vars(home) and vars(home)[name] is vars(self)[name]:
                    setattr(home, name, value)
        super().__setattr__(name, value)


def _fill(module: ModuleType) -> None:
    """Give `module` the names of its homes."""
    names = vars(module)
    for home in _homes(module):
        for name, value in vars(home).items():
            if not name.startswith("__"):
                names.setdefault(name, value)
    for old, new in RENAMED.get(_short(module.__name__), {}).items():
        names[old] = names[new]
    module.__class__ = _Forwarding


class _Importer(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if fullname.startswith("optlib.") and _is_gone(_short(fullname)):
            return ModuleSpec(fullname, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = _homes(module)
        module.__doc__, module.__file__ = homes[0].__doc__, homes[0].__file__
        if all(hasattr(home, "__all__") for home in homes):
            vars(module)["__all__"] = [name for home in homes for name in home.__all__]
        _fill(module)


def _is_gone(name: str) -> bool:
    return name in MOVED and not MOVED[name][0].startswith(f"{name}.")


def install() -> None:
    """Make the old paths importable, and give the packages the names that their modules had."""
    sys.meta_path.insert(0, _Importer())
    for name in MOVED:
        if not _is_gone(name):
            _fill(import_module(f"optlib.{name}"))


def module_named(name: str) -> ModuleType:
    """The attribute ``optlib.NAME``, for an old module that nobody has imported yet."""
    if name not in MOVED:
        raise AttributeError(f"module 'optlib' has no attribute {name!r}")
    return import_module(f"optlib.{name}")
