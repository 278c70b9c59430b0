"""Order statistics, found once and usable wherever data are."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tailwise import _core
from tailwise._base.arguments import is_lower, omits, whole
from tailwise._base.errors import DataError
from tailwise._base.extras import optional
from tailwise._base.storage import Savable
from tailwise._data.arrays import Floats, is_dask
from tailwise._data.columns import column_sample
from tailwise._data.dask import reduce_to_sample
from tailwise._data.marks import in_memory, mark
from tailwise._data.times import iso, period_of, stamps_of

Tail = Literal["upper", "lower"]
NanPolicy = Literal["raise", "omit"]


def core_sample(
    x: Any, keep: int, lower: bool, omit: bool, time: Any = None, may_borrow: bool = False
) -> _core.Sample:
    if not is_dask(x):
        return column_sample(x, keep, lower, omit, time, may_borrow)
    return reduce_to_sample(x, keep, lower, omit, time)


class Sample(Savable, kind="sample"):
    """A column of numbers, or with `keep` only its most extreme values and its exact length.

    Any k below `keep` gets the answer that the whole column would give, however the values
    arrived. `time` gives a date for each value; a pandas DatetimeIndex does so by itself.
    `period` states the time observed, as a first and a last date or as a number of years.
    `censored` is true where a value is only a lower bound; all values are then held.
    """

    def __init__(
        self,
        x: Any = (),
        *,
        keep: int | None = None,
        tail: Tail = "upper",
        nan_policy: NanPolicy = "raise",
        time: Any = None,
        period: Any = None,
        censored: Any = None,
    ) -> None:
        count = 0 if keep is None else whole(keep, "keep", least=2)
        self._core = _core.Sample(
            np.empty(0), _core.SampleOptions(count, is_lower(tail), omits(nan_policy)), None, False
        )
        self._remarks: tuple[str, ...] = ()
        self._rows = False
        self._column: str | None = None
        self.update(x, time=time, censored=censored)
        if period is not None:
            self._state_period(period)

    def _state_period(self, period: Any) -> None:
        years, ends = period_of(period)
        self._core.set_years(years)
        self._remarks += (f"The rate is over the {years:.4g} years of the period given.",)
        seen = self._core.time_range()
        if ends and seen and (seen[0] < ends[0] or seen[1] > ends[1]):
            self._remarks += (
                f"The dates run from {iso(seen[0])} to {iso(seen[1])}, beyond that period. The "
                "values outside it were kept.",
            )

    @classmethod
    def _of(cls, core: _core.Sample, like: Sample | None = None) -> Sample:
        sample = cls.__new__(cls)
        sample._core = core
        sample._remarks = () if like is None else like._remarks
        sample._rows = like is not None and like._rows  # whether positions are a file's rows
        sample._column = None if like is None else like._column
        return sample

    def update(self, chunk: Any, *, time: Any = None, censored: Any = None) -> Sample:
        """Appends values in place. A refused chunk leaves the sample as it was."""
        core = self._core
        if censored is not None:
            if not isinstance(chunk := in_memory(chunk), Sample):
                whole_chunk = core_sample(chunk, 0, core.lower(), core.omit(), time)
                return self.merge(Sample._of(mark(whole_chunk, censored, chunk)))
            chunk = as_sample(chunk, censored=censored)
        if isinstance(chunk, Sample):
            return self.merge(chunk)
        return self.merge(
            Sample._of(core_sample(chunk, core.keep(), core.lower(), core.omit(), time))
        )

    def merge(self, other: Sample) -> Sample:
        """Appends another sample in place. The smaller `keep` holds if the other let values go."""
        if not isinstance(other, Sample):
            raise DataError("merge takes another Sample. Use update for values.")
        self._core.merge(other._core)
        self._remarks += other._remarks
        return self

    @property
    def n(self) -> int:
        """How many values were seen, missing ones aside."""
        return self._core.n()

    @property
    def omitted(self) -> int:
        """How many missing values were left out."""
        return self._core.omitted()

    @property
    def censored(self) -> int:
        """How many values are only lower bounds."""
        return self._core.censored()

    @property
    def keep(self) -> int | None:
        return self._core.keep() or None

    @property
    def tail(self) -> Tail:
        return "lower" if self._core.lower() else "upper"

    @property
    def per_year(self) -> float | None:
        """Observations per year of time observed, if that is stated or the values have dates."""
        return self._core.per_year()

    @property
    def remarks(self) -> list[str]:
        """What was skipped or assumed in making the sample."""
        missing = f"Skipped {self.omitted} blank or missing value{'s' * (self.omitted != 1)}."
        timing = self._core.remarks_on_time("row" if self._rows else "position")
        if self.censored:
            timing.append(
                f"Of the values, {self.censored:,} are censored. Levels are before any limit."
            )
        return [*self._remarks, *([missing] if self.omitted else []), *timing]

    def top(self, count: int) -> Floats:
        """The most extreme values, the most extreme first."""
        return self._core.top(whole(count, "count", least=0))

    def positions(self, count: int) -> NDArray[np.int64]:
        """Where those values stood in the input; for a file, their row numbers."""
        return self._core.positions(whole(count, "count", least=0)).astype(np.int64)

    def to_pandas(self) -> Any:
        """The values held: by year for block maxima, or else by date or position."""
        positions, times, values = self._core.series()
        years = self._core.years()
        index = (
            years if years.size else stamps_of(times) if times.size else positions.view(np.int64)
        )
        return optional("pandas", "all").Series(values, index, name=self._column).dropna()

    def __repr__(self) -> str:
        return f"<tailwise.Sample of {self.n} values, keep={self.keep}, tail={self.tail!r}>"

    def _record(self) -> dict[str, Any]:
        return {"remarks": self._remarks, "rows": self._rows, "column": self._column}

    @classmethod
    def _restored(cls, core: _core.Sample, record: dict[str, Any]) -> Sample:
        sample = cls._of(core)
        sample._remarks, sample._rows = tuple(map(str, record["remarks"])), bool(record["rows"])
        sample._column = None if record.get("column") is None else str(record["column"])
        return sample

    def _pack(self) -> tuple[dict[str, Any], bytes]:
        return self._record(), self._core.to_bytes()

    @classmethod
    def _unpack(cls, record: dict[str, Any], payload: bytes, version: int) -> Sample:
        return cls._restored(_core.Sample.from_bytes(payload, version), record)


def as_sample(
    x: Any, tail: Tail | None = None, nan_policy: NanPolicy = "raise", censored: Any = None
) -> Sample:
    """A sample that later updates cannot reach. A large array is read where it is."""
    if censored is not None:
        sample = as_sample(x := in_memory(x), tail, nan_policy)
        mark(sample._core, censored, x)
        return sample
    lower, omit = is_lower(tail), omits(nan_policy)
    if isinstance(x, Sample):
        return Sample._of(x._core.copy() if tail is None else x._core.with_tail(lower), like=x)
    return Sample._of(core_sample(x, 0, lower, omit, may_borrow=True))
