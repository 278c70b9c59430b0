"""NetCDF, as xarray reads it: a table with a column for each variable and each coordinate."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._data.holders import is_timed
from tailwise._files.choosing import choose_columns
from tailwise._files.npy import as_cells
from tailwise._files.request import Request
from tailwise._files.sheet import BLOCK_ROWS, DATED_ROWS, Block, Reading


def _dataset(stream: IO[bytes]) -> Any:
    xarray = optional("xarray", "netcdf")
    try:
        library = optional("netCDF4", "netcdf")
    except ImportError:
        if not {"scipy", "h5netcdf"} & set(xarray.backends.list_engines()):
            raise
        try:
            return xarray.open_dataset(stream, decode_timedelta=False)
        except ValueError:  # those two read only some kinds of NetCDF
            optional("netCDF4", "netcdf")
            raise
    name = getattr(stream, "name", None)
    file = (
        library.Dataset(name)
        if isinstance(name, str)
        else library.Dataset("-", memory=stream.read())
    )
    return xarray.open_dataset(xarray.backends.NetCDF4DataStore(file), decode_timedelta=False)


def read_netcdf(stream: IO[bytes], request: Request) -> Reading:
    try:
        data = _dataset(stream)
    except ImportError as error:
        raise DataError(f"This is a NetCDF file. {error}") from error
    try:
        return _reading(data, request)
    except BaseException:
        data.close()  # or else the file could not be written again
        raise


def _reading(data: Any, request: Request) -> Reading:
    names = [*data.variables, *(dim for dim in data.dims if dim not in data.variables)]
    edges = {variable.attrs.get("bounds") for variable in data.variables.values()}
    measured = [name for name, own in data.data_vars.items() if own.ndim and name not in edges]
    numeric = [names.index(name) for name in measured if data[name].dtype.kind in "fiu"]
    columns = choose_columns(names, numeric, request)
    values = data[names[columns.value]]
    parted = {dim for i in columns.by for dim in data[names[i]].dims}
    along = [dim for dim, size in values.sizes.items() if size > 1 and dim not in parted]
    timed = [dim for dim in along if is_timed(values, dim)]
    if along[1:]:
        others = ",".join(dim for dim in along if dim not in (timed or along)[:1])
        raise DataError(
            f"{values.name!r} is a grid, with a series in each cell. Fit each with --by {others}, "
            "or pick one with xarray."
        )
    if timed and not columns.time and timed[0] in data.variables:
        columns = dataclasses.replace(columns, time=(names.index(timed[0]),))
    elif not columns.time:

        def head(wanted: Iterable[int]) -> dict[int, Any]:
            beside = (i for i in wanted if along and list(data[names[i]].dims) == along)
            return {i: as_cells(data[names[i]][:DATED_ROWS].values) for i in beside}

        columns = choose_columns(names, numeric, request, head=head)
    if unlike := [names[i] for i in columns.wanted if set(data[names[i]].dims) - set(values.dims)]:
        raise DataError(f"{unlike[0]!r} has dimensions that {values.name!r} lacks. Choose another.")

    def blocks() -> Iterator[Block]:
        dims = [*along, *(dim for dim in values.dims if dim not in along)]
        size = values.sizes[dims[0]] if dims else 0
        step, start = max(1, 16 * BLOCK_ROWS * size // max(values.size, 1)), 1
        with data:
            for first in range(0, size, step):
                part = {dims[0]: slice(first, first + step)}
                sizes, cells = values.isel(part).transpose(*dims).sizes, {}
                for i in columns.wanted:
                    own = data[names[i]].variable.isel(part, missing_dims="ignore")
                    cells[i] = as_cells(own.set_dims(sizes).values.ravel())
                end = start + len(cells[columns.value])
                yield Block(np.arange(start, end, dtype=np.uintp), cells)
                start = end

    unit = values.attrs.get("units")
    return Reading(names, columns, blocks(), [f"The unit is {unit!r}."] * bool(unit))
