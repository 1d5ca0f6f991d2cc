"""Find plugins through pluggy, and keep them by kind and name."""

import warnings
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points

import pluggy

from windbench import hookspecs
from windbench._contracts.criterion import Criterion
from windbench._contracts.estimator import Estimator
from windbench._contracts.model import Model
from windbench._contracts.plugin import Plugin
from windbench._contracts.reader import Reader
from windbench._errors import PluginError, WindbenchWarning

KINDS: dict[str, tuple[type[Plugin], str]] = {
    "model": (Model, "windbench_models"),
    "estimator": (Estimator, "windbench_estimators"),
    "criterion": (Criterion, "windbench_criteria"),
    "reader": (Reader, "windbench_readers"),
}


@dataclass(frozen=True)
class Entry:
    """A plugin class, and the package or file that brought it."""

    cls: type[Plugin]
    package: str


class Catalogue:
    """Every known plugin."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("windbench")
        self._manager.add_hookspecs(hookspecs)
        self.entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}

    def add_module(self, module: object, package: str) -> None:
        """Add what the hooks of a module return."""
        self._manager.register(module, name=f"{package}:{id(module)}")
        others = [each for each in self._manager.get_plugins() if each is not module]
        for _, hook in KINDS.values():
            for classes in self._manager.subset_hook_caller(hook, others)():
                for cls in classes:
                    self.add(cls, package)

    def add(self, cls: type[Plugin], package: str) -> None:
        """Add one class."""
        kind = next(kind for kind, (base, _) in KINDS.items() if issubclass(cls, base))
        earlier = self.entries[kind].get(cls.name)
        if earlier and earlier.cls is not cls:
            raise PluginError(
                f"Both {earlier.package} and {package} define the {kind} {cls.name!r}. "
                "Rename one, or uninstall its package."
            )
        self.entries[kind][cls.name] = Entry(cls, package)


@cache
def catalogue() -> Catalogue:
    """Return the catalogue, with every installed plugin loaded."""
    found = Catalogue()
    for point in sorted(entry_points(group="windbench"), key=lambda point: point.value):
        package = point.dist.name if point.dist else point.module
        try:
            found.add_module(point.load(), package)
        except PluginError:
            raise
        except Exception as error:
            warnings.warn(
                f"The plugin {point.value} of {package} is left out: {error!r}",
                WindbenchWarning,
                stacklevel=1,
            )
    return found
