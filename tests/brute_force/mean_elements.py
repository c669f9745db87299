"""Mean elements (a, e, i, node, perigee, anomaly) under J2 and drag."""

import numpy as np
from scipy.integrate import solve_ivp

from tests.brute_force.earth import MU, RADIUS, REENTRY, SPIN, about_z, density


def true_anomaly(mean, e):
    mean = mean % (2 * np.pi)
    eccentric = np.full_like(mean, np.pi)  # From π, Newton's method converges for any e.
    for _ in range(60):
        step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if np.all(np.abs(step) < 1e-10):
            break
    half = eccentric / 2
    return 2 * np.arctan2(np.sqrt(1 + e) * np.sin(half), np.sqrt(1 - e) * np.cos(half))


def direction(i, node, u):
    """The unit vector at the argument of latitude `u`."""
    tilted = np.stack([np.cos(u), np.sin(u) * np.cos(i), np.sin(u) * np.sin(i)], axis=-1)
    return about_z(tilted, node)


def place(a, e, i, node, perigee, anomaly):
    true = true_anomaly(anomaly, e)
    radius = a * (1 - e**2) / (1 + e * np.cos(true))
    return radius[..., None] * direction(i, node, perigee + true)


def angle_rates(a, e, i, j2):
    k, b = 1.5 * j2 * RADIUS**2 * np.sqrt(MU) / a**3.5, 1 - e**2
    return (
        -k * np.cos(i) / b**2,
        k * (2 - 2.5 * np.sin(i) ** 2) / b**2,
        np.sqrt(MU / a**3) + k * (1 - 1.5 * np.sin(i) ** 2) / b**1.5,
    )


def secular(elements, epoch, j2):
    a, e, i, *angles = elements
    rates = angle_rates(a, e, i, j2)
    return lambda t: place(
        a, e, i, *(angle + rate * (t - epoch) for angle, rate in zip(angles, rates, strict=True))
    )


_COS_TRUE = np.cos((np.arange(4000) + 0.5) * np.pi / 4000)


def _decay(a, e, i, ballistic):
    """Gauss's equations for a force along the velocity, averaged over the true anomaly."""
    cos = _COS_TRUE if e > 0 else np.array([-1.0, 1.0])
    radius = a * (1 - e**2) / (1 + e * cos)
    speed = np.sqrt(MU * (2 / radius - 1 / a))
    perigee_rate = np.sqrt(MU * a * (1 - e**2)) / (a * (1 - e)) ** 2
    wind = (1 - SPIN / perigee_rate * np.cos(i)) ** 2
    force = -0.5 * 1000 * density(radius) * ballistic * wind * speed**2
    time_share = (radius / a) ** 2 / np.sqrt(1 - e**2)
    return (
        np.mean(time_share * 2 * a**2 * speed * force / MU),
        np.mean(time_share * 2 * (e + cos) * force / speed),
    )


def solve(rates, state, epoch, duration, height_left, **tolerances):
    """The dense solution over the run, and when the satellite falls (infinite if it does not)."""
    height_left.terminal, height_left.direction = True, -1
    options = {"method": "DOP853", "events": height_left, **tolerances}
    if epoch:
        before = solve_ivp(rates, (epoch, 0), state, **options)
        if before.status:
            return None, before.t[-1]
        state = before.y[:, -1]
    solution = solve_ivp(rates, (0, duration), state, dense_output=True, **options)
    assert solution.success
    return solution.sol, solution.t[-1] if solution.status else np.inf


def decaying(elements, epoch, duration, j2, ballistic):
    i = elements[2]

    def rates(_, y):
        a, e = max(y[0], RADIUS), max(y[1], 0)  # Trial steps may overshoot re-entry.
        return [*_decay(a, e, i, ballistic), *angle_rates(a, e, i, j2)]

    def height_left(_, y):
        return y[0] * (1 - y[1]) - REENTRY

    state = np.delete(elements, 2)
    solution, end = solve(rates, state, epoch, duration, height_left, rtol=1e-12, atol=1e-10)

    def path(t):
        a, e, *angles = solution(t)
        return place(a, e, i, *angles)

    return path, end
