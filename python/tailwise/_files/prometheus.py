"""A scrape in Prometheus' text format, or in OpenMetrics'."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from tailwise._base.errors import DataError
from tailwise._files import percentiles
from tailwise._files.request import Request
from tailwise._files.sheet import Buckets, Columns, Reading, Row, block_of

_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_LINE = re.compile(rf'\s*([a-zA-Z_:][\w:.]*)?\s*(?:\{{((?:[^"}}]|{_QUOTED})*)\}}\s*|\s+)(\S+).*')
_LABEL = re.compile(rf"(?:([\w.]+)|{_QUOTED})(?:\s*=\s*{_QUOTED})?")

Labels = tuple[tuple[str, str], ...]
Series = dict[Labels, dict[str, tuple[int, str]]]  # by upper edge, each one's row and count


def _plain(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: "\n" if found[1] == "n" else found[1], text)


def _samples(text: str) -> Iterator[tuple[int, str, dict[str, str], str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if not (found := _LINE.fullmatch(line)):
            raise DataError(
                f"Row {number}: {line.strip()!r:.60} is no line of a Prometheus scrape. Correct "
                "it, or scrape again."
            )
        name, labels = found[1], {}
        for label in _LABEL.finditer(found[2] or ""):
            if label[3] is None:
                name = label[2]  # a name that needs quotes stands among the labels
            else:
                labels[label[1] or label[2]] = _plain(label[3])
        yield number, name or "", labels, found[4]


def _chosen(histograms: list[str], summaries: set[str], asked: str | int | None) -> str:
    names = (str(asked), re.sub("_(bucket|count|sum)$", "", str(asked)))
    if known := [name for name in names if name in histograms]:
        return known[0]
    if asked is None and len(histograms) == 1:
        return histograms[0]
    if not histograms or summaries.intersection(names):
        raise percentiles.refusal("a Prometheus summary")
    listed = ", ".join(map(repr, histograms[:20])) + " ..." * (len(histograms) > 20)
    lead = "The scrape has several histograms" if asked is None else f"{asked!r} is no histogram"
    raise DataError(f"{lead}. Give --column one of: {listed}.")


def _label_names(request: Request, series: Series) -> list[str]:
    by = request.by.split(",") if isinstance(request.by, str) else request.by
    names = [] if by is None else [str(by)] if isinstance(by, int) else list(map(str, by))
    known = sorted({name for labels in series for name, _ in labels})
    if unknown := [name for name in names if name not in known]:
        remedy = f"Give --by one of: {', '.join(known)}." if known else "Leave --by out."
        raise DataError(f"The histogram has no label {unknown[0]!r}. {remedy}")
    return names


def read_scrape(pieces: Iterator[bytes], request: Request, remarks: list[str]) -> Reading:
    histograms: defaultdict[str, Series] = defaultdict(lambda: defaultdict(dict))
    repeated: dict[str, int] = {}
    totals, summaries = {}, set()
    for number, name, own, value in _samples(b"".join(pieces).decode()):
        edge, key = own.pop("le", None), tuple(sorted(own.items()))
        if edge is not None:
            buckets = histograms[name := name.removesuffix("_bucket")][key]
            if buckets.setdefault(edge, (number, value))[0] != number:
                repeated.setdefault(name, number)
        elif "quantile" in own:
            summaries.add(name)
        else:
            totals[name, key] = number, value
    name = _chosen(list(histograms), summaries, request.column)
    if name in repeated:
        raise DataError(
            f"Row {repeated[name]} gives a bucket of {name!r} again. The counts run on from one "
            "scrape to the next, so give only the last."
        )
    if "counts" in request.beside:
        raise DataError("A scrape has its own counts. Leave --counts out.")
    series, rows = histograms[name], list[Row]()
    by = _label_names(request, series)
    for labels, buckets in series.items():
        if not any(edge.lower().lstrip("+") in ("inf", "infinity") for edge in buckets):
            if (total := totals.get((f"{name}_count", labels))) is None:
                raise DataError(
                    f"The histogram that ends at row {max(buckets.values())[0]} has no bucket "
                    'le="+Inf", so the scrape was cut short. Scrape again.'
                )
            buckets["+Inf"] = total
        groups = [dict(labels).get(label, "") for label in by]
        rows += [
            (row, [edge, count, repr(labels), *groups]) for edge, (row, count) in buckets.items()
        ]
    if len(series) > len({tuple(cells[3:]) for _, cells in rows}):
        others = sorted({label for labels in series for label, _ in labels} - set(by))
        remarks.append(
            f"Added up {len(series):,} series. To keep them apart, give --by one of: "
            f"{', '.join(others)}."
        )
    layout = Buckets("upper", cumulative=True, series=(2,))
    columns = Columns(0, tuple(range(3, 3 + len(by))), (), {("counts", 1): 1}, {}, (), layout)
    blocks = iter([block_of(rows, columns, False)])
    return Reading([name, "count", "", *by], columns, blocks, remarks, decimal_mark=".")
