"""Carries the shape and the labels of a batch's input over to its results."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailwise._base.extras import optional


@dataclass(frozen=True, eq=False)
class Layout:
    shape: tuple[int, ...]
    keys: Any = None  # of a mapping, or the places of windows
    index: Any = None  # of a pandas input
    template: Any = None  # an xarray input, less the fitted dimension
    names: tuple[Any, ...] = ()  # of the columns that the keys came from

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_labelled(self) -> bool:
        return any(labels is not None for labels in (self.keys, self.index, self.template))

    def wrap(self, values: NDArray[Any], arguments: Any = None) -> Any:
        """`values` has a row for each series, and further axes if `arguments` is an array."""
        extra = values.shape[1:]
        if self.index is not None and len(extra) < 2:
            pandas = optional("pandas", "all")
            if extra:
                return pandas.DataFrame(values, index=self.index, columns=arguments)
            return pandas.Series(values, index=self.index, dtype=values.dtype)
        shaped = values.reshape(self.shape + extra)
        if self.template is None:
            return shaped
        dims = [*self.template.dims, *(f"argument_{i}" for i in range(len(extra)))]
        return type(self.template)(shaped, dims=dims, coords=self.template.coords)

    def labels(self) -> list[Any]:
        """One for each series, in the order of the flattened results."""
        if isinstance(self.keys, np.ndarray) and self.keys.dtype.kind == "i":
            return self.keys.tolist()  # type: ignore[no-any-return]
        if self.keys is not None or self.index is not None:
            return list(self.keys if self.keys is not None else self.index)
        if self.template is not None and self.shape:
            return list(self.pandas_index())
        return [at[0] if len(at) == 1 else at for at in np.ndindex(self.shape)]

    def pandas_index(self) -> Any:
        pandas = optional("pandas", "all")
        if self.index is not None:
            return self.index
        if self.template is not None and self.shape:
            return self.template.to_series().index
        if self.names[1:]:
            return pandas.MultiIndex.from_tuples(self.labels(), names=self.names)
        return pandas.Index(self.labels(), name=self.names[0] if self.names else None)
