"""The points whose coverage is measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbitloom_service.arrays import Floats, Ints, Values


def wrap_longitude(lon_deg: Values) -> Values:
    """Into -180 to 180, leaving the digits of longitudes already there untouched."""
    inside = np.abs(lon_deg) <= 180
    return lon_deg if inside.all() else np.where(inside, lon_deg, (lon_deg + 180) % 360 - 180)


def unwrap_longitudes(lon_deg: Floats) -> Floats:
    """The same longitudes, moved by whole turns to lie in the shortest span that holds them."""
    wrapped: Floats = wrap_longitude(lon_deg)
    if wrapped.max() - wrapped.min() <= 180:
        return wrapped
    ordered = np.sort(wrapped)
    widest = int(np.argmax(np.diff(ordered, prepend=ordered[-1] - 360)))
    return np.where(wrapped < ordered[widest], wrapped + 360, wrapped)


@dataclass(frozen=True)
class Targets:
    """`min_elevation_deg` is NaN for a point with no mask of its own, and None if none has one."""

    lat_deg: Floats
    lon_deg: Floats
    height_m: Floats
    weight: Floats
    names: Sequence[str | None] | None = None
    min_elevation_deg: Floats | None = None

    def __len__(self) -> int:
        return len(self.lat_deg)

    def take(self, chosen: Ints) -> "Targets":
        """The points with these indices, in this order."""
        names, masks = self.names, self.min_elevation_deg
        return Targets(
            self.lat_deg[chosen],
            self.lon_deg[chosen],
            self.height_m[chosen],
            self.weight[chosen],
            None if names is None else [names[k] for k in chosen],
            None if masks is None else masks[chosen],
        )

    def joined(self, others: "Targets") -> "Targets":
        """These and then the `others`, without names."""
        masks = None
        if self.min_elevation_deg is not None or others.min_elevation_deg is not None:
            each = [(own.min_elevation_deg, len(own)) for own in (self, others)]
            masks = np.concatenate([np.full(n, np.nan) if m is None else m for m, n in each])
        columns = ("lat_deg", "lon_deg", "height_m", "weight")
        lat, lon, height, weight = (
            np.append(getattr(self, k), getattr(others, k)) for k in columns
        )
        return Targets(lat, lon, height, weight, None, masks)

    @classmethod
    def on_ground(cls, lat_deg: Floats, lon_deg: Floats) -> "Targets":
        count = len(lat_deg)
        return cls(lat_deg, wrap_longitude(lon_deg), np.zeros(count), np.ones(count))
