"""Every figure, described once as plain data. `sheet` draws it with matplotlib."""

from windbench._charts import data, direction, extremes, joint, posterior, speed
from windbench._charts.view import Figure

FIGURES: dict[str, Figure] = {
    name: each
    for module in (data, speed, direction, joint, extremes, posterior)
    for name, each in vars(module).items()
    if isinstance(each, Figure)
}
"""By name, in the order in which a report shows them."""
