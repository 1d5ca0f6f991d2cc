"""Parse specs such as ``weibull(shape=2)``. A spec is never evaluated."""

import ast
import keyword
from dataclasses import dataclass, field
from typing import Any

from windbench._base.errors import InputError

_LONGEST = 2000
_WORDS = {"true": True, "false": False, "none": None}


@dataclass(frozen=True)
class Spec:
    """A name with arguments. A bare word or a nested spec among them is kept as its text."""

    name: str
    arguments: tuple[Any, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        parts = [_text(value) for value in self.arguments]
        parts += [f"{key}={_text(value)}" for key, value in self.options.items()]
        return f"{self.name}({','.join(parts)})" if parts else self.name


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{','.join(map(_text, value))}]"
    if isinstance(value, str) and not value.partition("(")[0].isidentifier():
        return repr(value)
    return str(value)


def parse(text: str) -> Spec:
    """Return the spec that the text spells."""
    try:
        if len(text) > _LONGEST:
            raise ValueError
        if text.isidentifier() and text.isascii() and not keyword.iskeyword(text):
            return Spec(text)
        return _spec(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"Cannot read the spec {text[:80]!r}. Write a name, or a name with options such as "
            "name(option=2)."
        ) from None


def _spec(node: ast.expr) -> Spec:
    match node:
        case ast.Name(name):
            return Spec(name)
        case ast.Call(ast.Name(name), arguments, keywords):
            options = {option.arg: _value(option.value) for option in keywords if option.arg}
            if len(options) == len(keywords):
                return Spec(name, tuple(map(_value, arguments)), options)
    raise ValueError


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(int() | float() | str() | None as value):
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
            return -number
        case ast.List(items) | ast.Tuple(items):
            return tuple(map(_value, items))
        case ast.Name(word) if word.lower() in _WORDS:
            return _WORDS[word.lower()]
    return str(_spec(node))
