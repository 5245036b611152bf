"""Makes the synthetic storm of configs/meta-gaussian.yaml; nothing in it was measured.

It is the case of Appendix C in Benoit et al. (2018): ten gauges on a square of 2 km, two of them
at the centre, and 400 minutes of rain that moves east at 5 m/s. It is drawn from the dense
covariance matrix, and so shares no code with the method.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

A0, A1, A2, SIGMA = -0.5, 0.6, 0.5, 0.2
C_M, GAMMA, D_S, DELTA, BETA, SPEED_M_S = 5000, 0.5, 1000, 0.8, 0.8, 5
STEPS = 400
GAUGES = [(x, y) for y in (0, 1000, 2000) for x in (0, 1000, 2000)] + [(1000, 1000)]


def depths_mm() -> NDArray[np.float64]:
    x, y = np.tile(np.array(GAUGES, float), (STEPS, 1)).T
    t = np.repeat(60.0 * np.arange(STEPS), len(GAUGES))
    x -= SPEED_M_S * t
    psi = 1 + (np.abs(t - t[:, None]) / D_S) ** (2 * DELTA)
    square_m = (x - x[:, None]) ** 2 + (y - y[:, None]) ** 2
    rho = np.exp(-((square_m / (C_M**2 * psi**BETA)) ** GAMMA)) / psi
    covariance = (1 - SIGMA**2) * rho + SIGMA**2 * np.eye(len(t))
    z = np.linalg.cholesky(covariance) @ np.random.default_rng(1).standard_normal(len(t))
    return (np.maximum(z - A0, 0) / A1).reshape(STEPS, -1) ** (1 / A2) / 60


def main() -> None:
    folder = Path(__file__).parent
    names = [f"g{i}" for i in range(len(GAUGES))]
    rows = [f"{name},{x},{y}\n" for name, (x, y) in zip(names, GAUGES, strict=True)]
    (folder / "synthetic-storm-gauges.csv").write_text("id,x,y\n" + "".join(rows))
    ends = np.datetime64("2030-06-01T12:01") + np.arange(STEPS)
    rows = [
        f"{end}," + ",".join(f"{depth:.3g}" for depth in depths) + "\n"
        for end, depths in zip(ends, depths_mm(), strict=True)
    ]
    (folder / "synthetic-storm.csv").write_text("time," + ",".join(names) + "\n" + "".join(rows))


if __name__ == "__main__":
    main()
