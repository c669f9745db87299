"""The equations of motion with J2 and drag, solved far more finely than fixed-step RK4 does."""

import math

import numpy as np

from tests.brute_force.earth import J2, MU, RADIUS, REENTRY, SPIN, density
from tests.brute_force.mean_elements import direction, solve, true_anomaly


def _generator(r, u, _node, climb, momentum, polar):
    """Brouwer's generating function of the short-period terms, in polar-nodal variables."""
    p = momentum**2 / MU
    e_cos, e_sin = p / r - 1, p * climb / momentum
    eta = np.sqrt(1 - e_cos**2 - e_sin**2)
    centre = 2 * np.arctan(e_sin / (1 + eta + e_cos)) + eta * e_sin / (1 + e_cos)
    sin2_i = 1 - (polar / momentum) ** 2
    waves = (1.5 + 2 * e_cos) * np.sin(2 * u) - e_sin * np.cos(2 * u)
    terms = (2 - 3 * sin2_i) * (centre + e_sin) + sin2_i * waves
    return -J2 / 4 * momentum * (RADIUS / p) ** 2 * terms


def osculating(a, e, i, node, perigee, anomaly):
    """Position and velocity. The generator is differentiated numerically, by a complex step."""
    true, p = float(true_anomaly(np.array(anomaly), e)), a * (1 - e**2)
    momentum = math.sqrt(MU * p)
    climb = momentum / p * e * math.sin(true)
    mean = np.array(
        [p / (1 + e * math.cos(true)), perigee + true, node, climb, momentum, momentum * np.cos(i)]
    )
    slope = np.array([_generator(*(mean + 1e-30j * axis)).imag / 1e-30 for axis in np.eye(6)])
    r, u, node, climb, momentum, polar = mean + np.concatenate([slope[3:], -slope[:3]])
    i = math.acos(min(max(polar / momentum, -1), 1))
    out, ahead = direction(i, node, u), direction(i, node, u + np.pi / 2)
    return np.concatenate([r * out, climb * out + momentum / r * ahead])


def integrated(elements, epoch, duration, ballistic):
    def rates(_, state):
        x, y, z, vx, vy, vz = state.tolist()
        r = math.hypot(x, y, z)
        oblate = -1.5 * J2 * MU * RADIUS**2 / r**5
        pull = -MU / r**3 + oblate * (1 - 5 * (z / r) ** 2)
        wind = (vx + SPIN * y, vy - SPIN * x, vz)
        brake = ballistic and -0.5 * 1000 * density(r) * ballistic * math.hypot(*wind)
        return [
            vx, vy, vz,
            pull * x + brake * wind[0],
            pull * y + brake * wind[1],
            (pull + 2 * oblate) * z + brake * wind[2],
        ]  # fmt: skip

    def height_left(_, state):
        return math.hypot(*state[:3]) - REENTRY if ballistic else 1.0

    state = osculating(*elements)
    solution, end = solve(rates, state, epoch, duration, height_left, rtol=1e-13, atol=1e-11)
    return lambda t: solution(t)[:3].T, end
