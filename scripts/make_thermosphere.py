"""Make the service's table of air density from NRLMSISE-00 (Picone et al. 2002).

    pip install pymsis
    python scripts/make_thermosphere.py

Each figure is the mean over the globe, the day and the year. The model is in the public domain;
MSIS 2, which pymsis runs by default, is not free for commercial use.
"""

from pathlib import Path

import numpy as np
import pymsis
from numpy.typing import NDArray

OUTPUT = Path(__file__).parents[1] / "service/orbitloom_service/earth/data/thermosphere.csv"
# earth/solar_activity.py interpolates in even steps of √(height − 90 km), of F10.7 and of √Ap.
HEIGHTS_KM = 90 + np.arange(65) ** 2
FLUXES = np.arange(60, 301, 30)
AP_INDICES = np.arange(1, 8, 2) ** 2

# Even steps of season, of longitude and of universal time average the model's harmonics exactly.
DATES = np.datetime64("2001-01-01T00") + np.arange(6) * np.timedelta64(1460, "h")
LONGITUDES_DEG = np.arange(0, 360, 45)
SINES, WEIGHTS = np.polynomial.legendre.leggauss(8)


def mean_density(flux: float, ap: float) -> NDArray[np.float64]:
    """In kg/m³ at each height, with the anomalous oxygen that adds to drag."""
    fluxes, aps = np.full(len(DATES), flux), np.full((len(DATES), 7), ap)
    latitudes_deg = np.degrees(np.arcsin(SINES))
    found = pymsis.calculate(
        DATES, LONGITUDES_DEG, latitudes_deg, HEIGHTS_KM, fluxes, fluxes, aps, version=0
    )
    by_latitude = found[..., pymsis.Variable.MASS_DENSITY].astype(float).mean(axis=(0, 1))
    return np.asarray(WEIGHTS @ by_latitude / 2)


def main() -> None:
    lines = [
        "# Made by scripts/make_thermosphere.py from NRLMSISE-00. Columns: F10.7, Ap, and the",
        "# ln of the mean density in kg/m^3 at 90 + k^2 km above the ellipsoid, for k = 0 to 64.",
    ]
    for flux in FLUXES.tolist():
        for ap in AP_INDICES.tolist():
            logs = (f"{value:.3f}" for value in np.log(mean_density(flux, ap)))
            lines.append(",".join([str(flux), str(ap), *logs]))
    OUTPUT.write_text("\n".join(lines) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()
