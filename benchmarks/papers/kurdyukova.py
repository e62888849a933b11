"""Kurdyukova et al.: reconstruction error against dimension."""

from pathlib import Path

from wearkit.interface.reading import read

from ..cycle import trained
from . import table, verdict

SHOWN = (1, 2, 3, 4, 6, 8, 12)


def section(data: Path) -> str:
    found = {
        Path(each.path).stem: trained(each).report["trajectories"][0] for each in read(data / "cycles", {})
    }
    rows = [
        [f"`{name}`", *(f"{own['mape'][size - 1]:.1%}" for size in SHOWN), own["dimension"]]
        for name, own in found.items()
    ]
    falls = all(own["mape"][-1] < own["mape"][3] < own["mape"][0] for own in found.values())
    more = sum(own["dimension"] > 2 for own in found.values())
    return f"""## Kurdyukova, Kormakov, Tihonov and Strijov

On `cycles`, the paper's recordings. It is a draft, with plots and no figures. Its claim that MAPE falls with dimension
{verdict(falls)}. Two dimensions are too few, as it says, for {more} of the {len(found)} recordings.

{table(["MAPE in dimension", *map(str, SHOWN), "Least without a crossing"], rows)}
"""
