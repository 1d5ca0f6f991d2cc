"""Put xarray's labels on the results, and take them off again."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasMultiIndex

from windbench._base.axes import AXES
from windbench._base.display import html_of
from windbench._base.quantity import Quantity
from windbench._results import layout
from windbench._results.results import Results
from windbench._results.table import Table


class Cube(xr.DataTree):  # type: ignore[no-untyped-call]
    """A DataTree whose leaves select and unstack as the Datasets they hold.

    A plain node selects by dimension only, not by the labels of an index such as `site`.
    """

    def sel(self, indexers: Mapping[Any, Any] | None = None, *args: Any, **labels: Any) -> Any:
        """Select by label. On a domain, this returns a Dataset."""
        select = super().sel if self.children else self.to_dataset().sel
        return select(indexers, *args, **labels)

    def unstack(self, *args: Any, **kwargs: Any) -> xr.Dataset:
        """Return a domain in dense form, with a dimension for each label."""
        return self.to_dataset().unstack(*args, **kwargs)

    def _repr_html_(self) -> str | None:
        return html_of("cube", self, super()._repr_html_())  # type: ignore[no-untyped-call]


def to_tree(results: Results) -> xr.DataTree:
    """Return the cube."""
    nodes = layout.nodes_of(results)
    root = xr.Dataset(attrs=layout.root_attributes(results))
    cube = Cube.from_dict({"/": root} | dict.fromkeys(nodes))
    for path, table in nodes.items():
        # Filled afterwards, a node is copied once and not three times.
        cube[path].dataset = _to_dataset(table)
    return cube


def _to_dataset(table: Table) -> xr.Dataset:
    variables = {
        # The fast path skips a search for dates in every array of text.
        name: xr.Variable(
            quantity.dims,
            quantity.value,
            layout.attributes_of(quantity),
            fastpath=quantity.value.dtype.kind != "M",
        )
        for name, quantity in table.items()
    }
    own_axes = {name: variables.pop(name) for name in table if table[name].dims == (name,)}
    axes = xr.Coordinates(own_axes | layout.axis_labels(table))
    coords, indexes = dict(axes.variables), dict(axes.xindexes)
    for labels in layout.indexes_in(table):
        levels = {name: variables.pop(name) for name in labels}
        index = _multi_index(levels)
        coords |= (own := index.create_variables(levels))
        indexes |= dict.fromkeys(own, index)
    return xr.Dataset(variables, xr.Coordinates(coords, indexes))


def _multi_index(levels: Mapping[str, xr.Variable]) -> PandasMultiIndex:
    """Return what `set_xindex` would make, in a third of the time and with no copy of the node."""
    (dim,) = next(iter(levels.values())).dims
    codes, labels = zip(
        *(pd.factorize(own.values, sort=True) for own in levels.values()), strict=True
    )
    index = pd.MultiIndex(labels, codes, names=[*levels], verify_integrity=False)
    index.name = dim
    return PandasMultiIndex(index, dim, {name: own.dtype for name, own in levels.items()})


def from_tree(tree: xr.DataTree) -> Results:
    """Return the plain arrays of a cube."""
    results = Results({})
    for key, value in tree.attrs.items():
        if key != "format_version":
            results.about[str(key)] = _from_attribute(value)
    for node in tree.descendants:
        if node.has_data:
            path = node.relative_to(tree)
            (results.domains if path in AXES else results.others)[path] = to_table(
                node.to_dataset()
            )
    return results


def _from_attribute(value: Any) -> Any:
    try:
        return json.loads(value) if isinstance(value, str) else np.asarray(value).tolist()
    except ValueError:
        return value


def to_table(dataset: xr.Dataset) -> Table:
    """Return the plain arrays of one node."""
    table = {}
    for name, variable in dataset.variables.items():
        if name not in layout.INDEXES:
            values, dims = variable.values, tuple(map(str, variable.dims))
            table[str(name)] = Quantity(
                values.astype(object) if values.dtype.kind in "UT" else values,
                variable.attrs.get("units", ""),
                variable.attrs.get("long_name", ""),
                dims=dims,
                coords={
                    dim: dataset[dim].values.tolist()
                    for dim in dims
                    if dim in dataset.indexes and dim not in layout.INDEXES
                },
            )
    return table
