"""The footprints of a sensor that is not a cone about nadir, and the strips that they cover."""

from collections.abc import Callable
from typing import Any

import numpy as np

from orbitloom_service.arrays import Bools, Floats, Record, Records
from orbitloom_service.earth.constants import (
    AUTHALIC_RADIUS_KM,
    WGS84_E2,
    WGS84_FLATTENING,
    WGS84_RADIUS_KM,
)
from orbitloom_service.earth.frames import geodetic, ground_frame
from orbitloom_service.kernels.conditions.attitude import HOVER_KM_S
from orbitloom_service.kernels.conditions.pass_direction import LEAST_RATE
from orbitloom_service.sensors import outline

# Samples share an outline if their heights agree to this share, and their climbs to this angle.
_HEIGHT_STEP, _CLIMB_STEP = 0.002, 0.001
_TO_SPHERE = np.array([1, 1, 1 / (1 - WGS84_FLATTENING)]) / WGS84_RADIUS_KM


def needs_outline(sensors: Records) -> Bools:
    limits = ("needs_axes", "min_incidence", "direction")
    return np.asarray(np.any([sensors[name] != 0 for name in limits], axis=0))


def swaths(
    sensor: Record, positions: Floats, velocities: Floats, check: Callable[[], None]
) -> dict[str, Any]:
    """A track's `footprint` and `swaths`, from its Earth-fixed states."""
    lat, lon, height_km = geodetic(positions)
    up = _unit(positions)
    # A field of view is fixed to the body, and limits of incidence to the vertical.
    down = -up if sensor["pointed"] else -ground_frame(lat, lon, height_km)[:3].T
    hovers = np.linalg.norm(np.cross(up, velocities), axis=1, keepdims=True) < HOVER_KM_S
    east = np.column_stack([-np.sin(lon), np.cos(lon), 0 * lon])
    right = _unit(np.cross(down, np.where(hovers, east, velocities)))
    axes = np.stack([np.cross(right, down), right, down], axis=1)
    forward, _, sinking = np.einsum("kij,kj->ik", axes, velocities)
    climb = np.arctan2(-sinking, np.abs(forward)) * (sensor["squint"] > 0)
    northing = np.cross(up, np.cross(velocities, up))[:, 2] / np.linalg.norm(positions, axis=1)
    looking = np.flatnonzero(
        (sensor["direction"] * northing > LEAST_RATE) | (not sensor["direction"])
    )

    steps = np.column_stack([np.log(np.maximum(height_km, 1)) / _HEIGHT_STEP, climb / _CLIMB_STEP])
    kinds, kind_of = np.unique(np.rint(steps[looking]), axis=0, return_inverse=True)
    footprints: list[list[Floats]] = [[] for _ in lat]
    strips = []
    for side in outline.sides(sensor):
        edges: dict[str, list[Any]] = {"left": [None] * len(lat), "right": [None] * len(lat)}
        for kind, (height, climbing) in enumerate(kinds):
            check()
            ratio = 1 + np.exp(height * _HEIGHT_STEP) / AUTHALIC_RADIUS_KM
            if not (outlines := outline.outlines(sensor, ratio, climbing * _CLIMB_STEP, side)):
                continue
            alike = looking[kind_of.ravel() == kind]
            places = _ground(positions[alike], np.vstack(outlines) @ axes[alike])
            lon_lat, aside = _degrees(places), np.einsum("kvj,kj->kv", places, right[alike])
            for sample, own, own_aside in zip(alike, lon_lat, aside, strict=True):
                footprints[sample].extend(own.reshape(len(outlines), -1, 2))
                edges["left"][sample] = own[own_aside.argmin()]
                edges["right"][sample] = own[own_aside.argmax()]
        strips.append(edges)
    return {"footprint": footprints, "swaths": strips}


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _ground(positions: Floats, directions: Floats) -> Floats:
    """Where each satellite's lines of sight meet WGS 84, or come nearest to it."""
    start, along = positions[:, None] * _TO_SPHERE, _unit(directions * _TO_SPHERE)
    nearest = start - along * np.sum(start * along, axis=-1, keepdims=True)
    depth = np.sqrt(np.maximum(1 - np.sum(nearest**2, axis=-1, keepdims=True), 0))
    return np.asarray(_unit(nearest - depth * along) / _TO_SPHERE)


def _degrees(places: Floats) -> Floats:
    """Longitude and latitude, to about a metre."""
    x, y, z = np.moveaxis(places, -1, 0)
    angles = np.stack([np.arctan2(y, x), np.arctan2(z, (1 - WGS84_E2) * np.hypot(x, y))], axis=-1)
    return np.ascontiguousarray(np.round(np.degrees(angles), 5))
