"""Makes the synthetic radar and gauges of configs/phase-annealing.yaml; nothing was measured.

The true rain is a transformed Gaussian field. The radar sees it 3 km west and 2 km north of
where it lands, with a smooth error and 30 % too little. The gauges read the truth.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

CELL_M = 1000.0
DRIFT_CELLS = (3, -2)
"""From the radar's pattern to the ground, east and north."""


@dataclass
class Storm:
    truth_mm: NDArray[Any]
    radar_mm: NDArray[Any]
    rows: NDArray[Any]
    columns: NDArray[Any]

    def write(self, radar: Path, gauges: Path) -> None:
        axis = CELL_M * (np.arange(len(self.radar_mm)) + 0.5)
        xr.Dataset(
            {"precipitation": (("y", "x"), self.radar_mm.astype("f4"), {"units": "mm"})},
            {name: (name, axis, {"units": "m"}) for name in "yx"},
            {
                "title": "Synthetic radar rainfall; nothing in it was measured",
                "time_coverage_start": "2030-06-01T12:00:00Z",
                "time_coverage_end": "2030-06-01T15:00:00Z",
            },
        ).to_netcdf(radar, format="NETCDF3_CLASSIC")
        lines = [
            f"G{k + 1:02},{axis[column]:.0f},{axis[row]:.0f},{self.truth_mm[row, column]:.2f}\n"
            for k, (row, column) in enumerate(zip(self.rows, self.columns, strict=True))
        ]
        gauges.write_text("id,x,y,rain_mm\n" + "".join(lines))


def make_storm(
    side: int = 39, gauges: int = 20, seed: int = 1, drift: tuple[int, int] = DRIFT_CELLS
) -> Storm:
    random = np.random.default_rng(seed)
    lags = np.minimum(np.arange(3 * side), 3 * side - np.arange(3 * side))
    power = np.fft.rfft2(np.exp(-np.hypot(lags[:, None], lags) / (side / 4))).real

    def gaussian() -> NDArray[Any]:
        noise = np.fft.rfft2(random.standard_normal((3 * side, 3 * side)))
        return np.fft.irfft2(np.sqrt(np.maximum(power, 0)) * noise)

    scores = gaussian()
    window = np.s_[:side, :side]
    truth_mm = (
        3 * np.maximum((scores - scores[window].mean()) / scores[window].std() + 1.3, 0) ** 1.5
    )
    radar_mm = 0.7 * np.roll(truth_mm, (-drift[1], -drift[0]), (0, 1)) * np.exp(0.2 * gaussian())
    rows, columns = np.divmod(random.choice(side * side, gauges, replace=False), side)
    return Storm(truth_mm[window], radar_mm[window].round(2), rows, columns)


if __name__ == "__main__":
    here = Path(__file__).parent
    make_storm().write(here / "synthetic-radar.nc", here / "synthetic-radar-gauges.csv")
