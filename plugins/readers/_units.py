"""Find units in text."""

import re

from ._words import plain

_SPEED_UNITS = {
    "km/h": r"km\s*[/_.]?\s*(?:h|hr|hour|u|uur|std)|kph|kmph|kilomet\w+[ _/]+(?:per|por|par|pro)?"
    r"[ _]*(?:h\w*|stunde|uur)",
    "mph": r"mph|mi\s*/\s*hr?|mil[el]\w*[ _/]+(?:per|por)?[ _]*h\w*",
    "kn": r"kn|kts?|knots?|sknt|knoten|knopen|knoop|nudos?|no?euds?|nœuds?|(?<=[(\[])nos",
    "ft/s": r"ft\s*/\s*s|fps|feet[ _]per[ _]second",
    "cm/s": r"cm\s*/\s*s",
    "m/s": r"m\s*[/_.·]?\s*s(?:e[cgk])?|mps|met[er]\w+[ _/]+(?:per|por|par|pro)?[ _]*se\w*",
}
_ANGLE_UNITS = {
    "tens": r"10'?s[ _]*(?:of )?deg\w*|tens|deca-?deg\w*|de[cz]enas|dizaines|zehner\w*|tientallen"
    r"|(?<=[(\[])10\s*(?:°|deg\w*)",
    "rad": r"rad|radians?|radiane?s|radianos|radialen|radiant",
    "deg": r"deg|degrees?|degres?|grad|grados|graus|graden|gr|°(?![cf])",
}
_TENTHS = re.compile(
    r"(?<![\d.])0[.,]1\s*(?:m\s*/?\s*s|k[nmt]|mph|deg|grad|°|hpa|c\b)|(?<![a-z])tenths?"
    r"|(?<!et )1/10(?!\d)|zehntel|decimas|decimos|dixiemes?|tienden|dm/s"
)


def _mentions(units: dict[str, str], text: str) -> list[str]:
    text = plain(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text))
    return [
        unit for unit, words in units.items() if re.search(f"(?<![a-z])(?:{words})(?![a-z])", text)
    ]


def speed_units(text: str) -> list[str]:
    """Return the units of speed that the text names."""
    return _mentions(_SPEED_UNITS, text.replace("dm/s", "m/s"))


def angle_unit(text: str) -> str | None:
    """Return the unit of angle that the text names."""
    return next(iter(_mentions(_ANGLE_UNITS, text)), None)


def scale_of(text: str) -> float:
    """Return 0.1 where the text says that values are in tenths, and else 1."""
    return 0.1 if _TENTHS.search(plain(text)) else 1.0


def is_fahrenheit(text: str) -> bool:
    """Return whether the text names degrees Fahrenheit."""
    return bool(re.search(r"fahrenheit|(?:deg|tmp|temp|airt|[\W_])f(?![a-z])", plain(text)))
