"""The one way to load the generated Python of a spec.

A shipped baseline has a committed package, which needs neither lark nor z3. The package of any
other spec is generated in memory, each part when it is first imported. That package is named after
the spec's digest, so its objects can be pickled and read back in this process or a fork of it.
"""

import re
import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from etcs.support.diagnostics import input_error

if TYPE_CHECKING:
    from etcs.spec.language.specification import Spec

COMMITTED = "etcs.model.generated"


def committed_package(srs: object) -> str | None:
    """The import name of a shipped baseline's package, or None if `srs` names no baseline."""
    if not (isinstance(srs, str) and re.fullmatch(r"[0-9.]+", srs)):
        return None
    name = f"{COMMITTED}.v{srs.replace('.', '_')}"
    return name if find_spec(name) else None


def load_package(srs: "str | Path | Spec") -> ModuleType:
    """The generated package of a baseline, of a folder or file, or of a loaded spec."""
    if name := committed_package(srs):
        return import_module(name)
    from etcs.codegen.older_copies import load_to_run

    spec = load_to_run(srs) if isinstance(srs, str | Path) else srs
    if _IN_MEMORY not in sys.meta_path:
        sys.meta_path.insert(0, _IN_MEMORY)
    return _IN_MEMORY.package(spec)


def load_module(package: ModuleType, name: str) -> ModuleType | None:
    """A module of a generated package, such as `braking`, or None if its spec has no such part."""
    full_name = f"{package.__name__}.{name}"
    return import_module(full_name) if find_spec(full_name) else None


def codec_of(srs: "str | Path | Spec") -> ModuleType:
    """The generated `codec` package of a spec, which must have telegram layouts."""
    if (codec := load_module(load_package(srs), "codec")) is None:
        hint = "use baseline 4.0.0 or an edit of it, which also reads every older system version"
        raise input_error(str(srs), "no-layouts", "this spec has no telegram layouts", hint)
    return codec


class _InMemory(MetaPathFinder, Loader):
    """Lets Python import the modules of packages that are generated on demand."""

    def __init__(self) -> None:
        self._specs: dict[str, Spec] = {}
        self._parts: dict[tuple[str, str], dict[str, str]] = {}

    def package(self, spec: "Spec") -> ModuleType:
        """The package of a spec. Its `__init__.py` runs when one of its names is first read."""
        name = f"etcs_generated_{spec.digest[:24]}"
        self._specs[name] = spec  # Errors name the files that were loaded last.
        if name not in sys.modules:
            package = sys.modules[name] = module_from_spec(ModuleSpec(name, self, is_package=True))
            vars(package)["__getattr__"] = lambda attribute: self._attribute(package, attribute)
        return sys.modules[name]

    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, module = fullname.partition(".")
        if package in self._specs:
            stem = module.replace(".", "/")
            for file in (f"{stem}.py", f"{stem}/__init__.py"):
                if file in self._part_with(package, file):
                    return ModuleSpec(fullname, self, origin=file, is_package=file != f"{stem}.py")
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        package, file = module.__name__.partition(".")[0], module.__spec__.origin or "__init__.py"
        title = f"<{file} of {self._specs[package].version}>"
        exec(compile(self._part_with(package, file)[file], title, "exec"), vars(module))

    def get_source(self, fullname: str) -> str | None:
        """The text of a generated module."""
        package, spec = fullname.partition(".")[0], self.find_spec(fullname)
        return self._part_with(package, spec.origin)[spec.origin] if spec and spec.origin else None

    def _attribute(self, package: ModuleType, name: str) -> Any:
        if name.startswith("__") and name != "__all__":
            raise AttributeError(name)
        if (module := load_module(package, name)) is not None:
            return module
        del vars(package)["__getattr__"]
        self.exec_module(package)
        return getattr(package, name)

    def _part_with(self, package: str, file: str) -> dict[str, str]:
        """The files of the part that would hold this file."""
        from etcs.codegen import python

        part = python.part_of(file)
        if (package, part) not in self._parts:
            self._parts[package, part] = python.modules(self._specs[package], part)
        return self._parts[package, part]


_IN_MEMORY = _InMemory()
