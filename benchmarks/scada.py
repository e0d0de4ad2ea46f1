"""The Task 19 method on made-up years, and on Task 19's example beside its reference program.

usage: scada.py [EXAMPLE RESULTS]

EXAMPLE is `fake_data2.csv` of IEAWind-Task19/T19IceLossMethod, and RESULTS the folder that its
program writes for `example.ini`. Without them, the stored comparison is kept.
"""

import json
import sys
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.campaign import CASES, publish
from benchmarks.scada_years import healthy_year, iced
from pycore.arrays import Mask
from pycore.ice.scada.losses import Settings, assess
from pycore.ice.scada.power_curve import at_standard_density
from pycore.ice.scada.reading import read_scada
from pycore.ice.scada.record import Record

_EXAMPLE = Settings(rated_power_kw=2000, elevation_m=100)
_THEIR_FILES = {"reduced_power": "losses", "standstill": "stops"}


def _made_up() -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for name, shift in (("healthy", 0.0), ("healthy_with_2_percent_winter_shift", 0.02)):
        found = [assess(healthy_year(seed, shift), Settings()) for seed in range(100)]
        figures[name] = {
            "verdicts": dict(Counter(one.verdict for one in found)),
            "loss_percent": float(np.mean([one.loss_percent or 0.0 for one in found])),
        }
    for loss_ratio in (0.1, 0.3, 1.0):
        verdicts, ratios = Counter[str](), []
        for seed in range(100, 130):
            record, true_kwh = iced(healthy_year(seed), seed, 10, loss_ratio)
            one = assess(record, Settings())
            verdicts[one.verdict] += 1
            chance_kwh = sum(total.by_chance_kwh or 0.0 for total in one.totals.values())
            ratios.append(np.array([one.loss_kwh, (one.loss_kwh or 0.0) - chance_kwh]) / true_kwh)
        whole, less_chance = np.percentile(ratios, [10, 50, 90], axis=0).T.tolist()
        figures[f"ten_events_of_{100 * loss_ratio:.0f}_percent"] = {
            "verdicts": dict(verdicts),
            "loss_over_true_p10_p50_p90": whole,
            "less_chance_over_true_p10_p50_p90": less_chance,
        }
    return figures


def _rows_in(record: Record, starts: Any, ends: Any) -> Mask:
    first, last = (
        np.searchsorted(record.time_s, (pd.to_datetime(one) - pd.Timestamp(0)).total_seconds())
        for one in (list(starts), list(ends))
    )
    rows = np.zeros(len(record.time_s), bool)
    for start, end in zip(first, last, strict=True):
        rows[start:end] = True
    return rows


def _beside_reference(example: Path, results: Path) -> dict[str, Any]:
    """Each side's totals, and the rows that only one counts, priced by our curve."""
    record = read_scada([example], {})
    found = assess(record, _EXAMPLE)
    wind = at_standard_density(record.wind_m_s, record.temperature_c, _EXAMPLE.elevation_m)
    winds, medians = np.array([(one.wind_m_s, one.median_kw) for one in found.power_curve]).T
    loss_kwh = (np.interp(wind, winds, medians) - record.power_kw) / 6
    figures: dict[str, Any] = {"ours": {kind: asdict(one) for kind, one in found.totals.items()}}
    for kind, ending in _THEIR_FILES.items():
        table = pd.read_csv(next(results.glob(f"*_{ending}.csv")), sep=";")
        theirs = _rows_in(record, table["start"], table["stop"])
        spans = [(one.start, one.end) for one in found.events if one.kind == kind]
        ours = _rows_in(record, *zip(*spans, strict=True))
        parts = {"both": ours & theirs, "only_ours": ours & ~theirs, "only_theirs": theirs & ~ours}
        figures[kind] = {
            "theirs": {
                "events": len(table),
                "duration_h": float(table["duration"].sum()),
                "loss_kwh": float(table["loss"].sum()),
            }
        } | {
            name: {
                "duration_h": float(rows.sum() / 6),
                "loss_kwh": float(loss_kwh[rows].sum()),
                "below_4_m_s_h": float((rows & (wind < 4)).sum() / 6),
            }
            for name, rows in parts.items()
        }
    plain = assess(record, replace(_EXAMPLE, density_correction=False))
    return figures | {"without_density_correction": asdict(plain.totals["reduced_power"])}


def main() -> None:
    if len(sys.argv) == 3:
        example = _beside_reference(Path(sys.argv[1]), Path(sys.argv[2]))
    elif len(sys.argv) == 1:
        example = json.loads((CASES / "results" / "scada.json").read_text())["example"]
    else:
        sys.exit(__doc__)
    publish("scada", {"example": example, "made_up": _made_up()})


if __name__ == "__main__":
    main()
