"""fit_many over the blocks of a Dask array. No series ever travels to the caller whole."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from operator import methodcaller
from typing import Any

import numpy as np

from tailwise import _core
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._calls.job import Job, fitted
from tailwise._data.labels import Layout
from tailwise._results.fit import Fit
from tailwise._results.tables import Batch

# Up to this size, the fits come back with the top of each series. Beyond it only numbers do.
GATHERED_BYTES = 2**24
_COLUMNS = (
    "status",
    "gamma",
    "k",
    "n",
    "threshold",
    "endpoint",
    "outlier_counts",
    "suspect_counts",
)

Question = Callable[[_core.Table], Any]


def _regional_data(job: Job, block: Any, own: dict[str, Any]) -> _core.RegionalData:
    return job.of_array(block, own).regional_data(None)


def _on_block(
    job: Job, block: Any, own: dict[str, Any], pool: _core.Pool | None, question: Question
) -> Any:
    return question(fitted(job.of_array(block, own), pool))


def _lean(table: _core.Table) -> Batch:
    return Batch(table.without_bodies(), Layout((table.size(),)))


def _summary(table: _core.Table) -> dict[str, Any]:
    found = {name: np.array(getattr(table, name)()) for name in _COLUMNS}
    failed = np.flatnonzero(found["status"]).tolist()
    messages = {row: table.message(row) for row in failed}
    return {**found, "messages": messages, "pooling": table.pooling()}


def _row(table: _core.Table, row: int) -> Fit:
    return Fit(table.row(row))


def _notes(table: _core.Table) -> Any:
    return np.fromiter(table.notes(), object, table.size())


def _interval(table: _core.Table, level: float, options: Any, question: Any) -> Any:
    return question(table.confidence(level, _core.ConfidenceOptions(*options)))


def _after(table: _core.Table, steps: list[Question], question: Question) -> Any:
    for step in steps:
        table = step(table)
    return question(table)


class _Blocks:
    """The series run along the last axis, and each is brought into one block."""

    def __init__(self, job: Job, array: Any, own: Mapping[str, Any]) -> None:
        self._dask = optional("dask", "dask")
        if any(math.isnan(size) for size in array.shape):
            raise DataError("The Dask array's shape is unknown. Call compute_chunk_sizes() on it.")
        if array.numblocks[-1] > 1:
            array = array.rechunk({**dict.fromkeys(range(array.ndim), "auto"), array.ndim - 1: -1})
        lazy = optional("dask.array", "dask").asarray
        columns = {n: lazy(c).rechunk(array.chunks).to_delayed().ravel() for n, c in own.items()}
        self._job = self._dask.delayed(job, traverse=False)
        self._blocks = [
            (block, {name: column[i] for name, column in columns.items()})
            for i, block in enumerate(array.to_delayed().ravel())
        ]
        # What is done to each block's table before a question is put to it.
        self._steps: list[list[Question]] = [[] for _ in self._blocks]
        places = np.arange(math.prod(array.shape[:-1])).reshape(*array.shape[:-1], 1)
        cuts = optional("dask.array.core", "dask").slices_from_chunks(array.chunks)
        self.starts = np.cumsum([0, *(places[cut].size for cut in cuts)])
        # The place in the whole of each block's rows, one block after another.
        self.order = np.concatenate([places[cut].ravel() for cut in cuts])
        self._pools = self._pooled() if job.pool else [None] * len(self._blocks)

    def _pooled(self) -> list[Any]:
        """A first pass brings back a few numbers for each series, and each block gets its part."""
        gather = self._dask.delayed(_regional_data)
        pool = _core.Pool(self._dask.compute(*(gather(self._job, *one) for one in self._blocks)))
        return [pool.part(first, end - first) for first, end in pairwise(self.starts)]

    def ask(self, question: Question, which: slice = slice(None)) -> Any:
        task = partial(self._dask.delayed(_on_block), self._job)
        each = list(zip(self._blocks, self._pools, self._steps, strict=True))[which]
        return self._dask.compute(
            *(
                task(*block, pool, partial(_after, steps=steps, question=question))
                for block, pool, steps in each
            )
        )

    def after(self, step: Callable[[Any], Question]) -> _Blocks:
        """The same blocks, with one more step. It is made from the places of a block's rows."""
        blocks = copy.copy(self)
        places = np.split(self.order, self.starts[1:-1])
        blocks._steps = [[*own, step(at)] for own, at in zip(self._steps, places, strict=True)]
        return blocks

    def joined(self, parts: Any) -> Any:
        """Answers of one or more numbers a row, in the order of the whole."""
        flat = np.concatenate(parts)
        whole = np.empty_like(flat).reshape(self.order.size, -1)
        whole[self.order] = flat.reshape(whole.shape)
        return whole.ravel()

    def gathered(self) -> _core.Table:
        return _core.Table.gather([batch._core for batch in self.ask(_lean)], self.order.tolist())


class _Remote:
    """Passes each call on to every block's table, or to its intervals, and joins the answers."""

    def __init__(self, blocks: _Blocks, reach: Callable[[Any], Question]) -> None:
        self._blocks, self._reach = blocks, reach

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return lambda *arguments: self._blocks.joined(
            self._blocks.ask(self._reach(methodcaller(name, *arguments)))
        )


class _RemoteTable(_Remote):
    """Stands in for a table too large to hold. It keeps a few numbers for each series, and for
    anything else the blocks are fitted again."""

    def __init__(self, blocks: _Blocks, empty: _core.Table) -> None:
        super().__init__(blocks, lambda question: question)
        self.method, self.param_names, self._empty = empty.method, empty.param_names, empty
        parts = blocks.ask(_summary)
        for name in _COLUMNS:
            setattr(self, name, blocks.joined([part.pop(name) for part in parts]).view)
        self.message = {
            blocks.order[start + row]: text
            for start, part in zip(blocks.starts, parts, strict=False)
            for row, text in part["messages"].items()
        }.get
        self._pooling = parts[0]["pooling"]
        if self._pooling is not None:
            pairs = zip(blocks.starts, parts, strict=False)
            odd = [
                blocks.order[start + row] for start, part in pairs for row in part["pooling"][-1]
            ]
            self._pooling = (*self._pooling[:-1], sorted(map(int, odd)))

    def pooling(self) -> Any:
        return self._pooling

    def size(self) -> int:
        return int(self._blocks.order.size)

    def param(self, name: str) -> Any:
        return self.gamma() if name == "gamma" else self.__getattr__("param")(name)

    def notes(self) -> Any:
        return self._blocks.joined(self._blocks.ask(_notes))

    def row(self, place: int) -> _core.Fit:
        blocks = self._blocks
        index = int(np.flatnonzero(blocks.order == place)[0])
        block = int(np.searchsorted(blocks.starts, index, "right")) - 1
        question = partial(_row, row=index - blocks.starts[block])
        fit: Fit = blocks.ask(question, slice(block, block + 1))[0]
        return fit._core

    def confidence(self, level: float, options: _core.ConfidenceOptions) -> _Remote:
        self._empty.confidence(level, options)  # refuses bad arguments now
        asked = partial(partial, _interval, level=level, options=options.arguments())
        return _Remote(self._blocks, lambda question: asked(question=question))

    def yearly(self, per_year: float | None) -> _RemoteTable:
        step = methodcaller("yearly", per_year)
        return _RemoteTable(self._blocks.after(lambda _: step), step(self._empty))

    def given(self, values: dict[str, Any]) -> _RemoteTable:
        def step(places: Any) -> Question:
            own = {name: v if len(v) == 1 else v[places] for name, v in values.items()}
            return methodcaller("given", own)

        empty = step(np.empty(0, int))(self._empty)
        return _RemoteTable(self._blocks.after(step), empty)

    def to_bytes(self) -> bytes:
        return self._blocks.gathered().to_bytes()


def fit_blocks(job: Job, array: Any, own: Mapping[str, Any]) -> Any:
    """`own` has the covariates that differ by series, as arrays of the same shape."""
    blocks = _Blocks(job, array, own)
    if array.nbytes <= GATHERED_BYTES:
        return blocks.gathered()
    return _RemoteTable(blocks, job.on_none())
