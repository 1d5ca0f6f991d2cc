"""What makes an object safe and cheap to share between plugins."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from numpy.typing import NDArray

T = TypeVar("T")
A = TypeVar("A", bound=NDArray[Any])


def read_only(array: A) -> A:
    """Return the array, which from now on refuses changes."""
    array.setflags(write=False)
    return array


class Memoized:
    """Keeps what was worked out from an object that does not change."""

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return `compute()`, and keep it for every later call with this key on this object."""
        memo: dict[Hashable, Any] = vars(self).setdefault("_memo", {})
        if key not in memo:
            memo[key] = compute()
        return memo[key]

    def _forget(self) -> None:
        vars(self).pop("_memo", None)
