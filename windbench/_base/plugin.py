"""What every kind of plugin declares."""

from typing import ClassVar


class Plugin:
    """Base of models, estimators, criteria and readers.

    The arguments of a plugin's constructor are its options, which users give in a spec such as
    ``gibbs(loss=absolute)``. The first line of its docstring describes it in the catalogue.

    Attributes
    ----------
    name
        What users call it: lower-case letters, digits and underscores.
    reference
        Where it is defined in the literature.
    on_request
        True for a plugin that is slow or needs options, and so runs only where it is named.
    spec
        The name with its options, set by the core when it builds the plugin.
    """

    name: ClassVar[str]
    reference: ClassVar[str] = ""
    on_request: ClassVar[bool] = False
    spec: str = ""

    def __str__(self) -> str:
        return self.spec or self.name

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"


def has_batch_form(plugin: Plugin, contract: type[Plugin], single: str, batch: str) -> bool:
    """Return whether the plugin's method `batch` can stand for its method `single`.

    It cannot if it is the contract's own loop, or if a subclass has replaced `single` alone.
    """
    if getattr(type(plugin), batch) is getattr(contract, batch):
        return False
    owner = next(cls for cls in type(plugin).__mro__ if single in vars(cls) or batch in vars(cls))
    return batch in vars(owner)
