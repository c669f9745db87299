"""A whole design: one or more groups of satellites, with their genes side by side."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from orbitloom_service.arrays import Floats, Ints
from orbitloom_service.design.request import Design, groups_of, pointer_to
from orbitloom_service.design.space.group import COUNTS, GroupSpace
from orbitloom_service.errors import InputError, at
from orbitloom_service.orbits.propagation import AnalysisInterval


class DesignSpace:
    def __init__(self, groups: Sequence[GroupSpace]) -> None:
        self.groups, self.interval = list(groups), groups[0].interval
        cuts = np.cumsum([0] + [len(group.gene_low) for group in groups]).tolist()
        self.columns = [slice(first, stop) for first, stop in pairwise(cuts)]
        self.gene_low = np.concatenate([group.gene_low for group in groups])
        self.gene_high = np.concatenate([group.gene_high for group in groups])
        self.free = np.flatnonzero(self.gene_high > self.gene_low)
        self.most_satellites = sum(int(group.satellites[-1]) for group in groups)

    @classmethod
    def of(cls, design: Design, interval: AnalysisInterval) -> "DesignSpace":
        groups = []
        for index, group in enumerate(groups_of(design)):
            with at(pointer_to(design, index)):
                groups.append(GroupSpace(group, interval))
        space = cls(groups)
        if not space.most_satellites:
            raise InputError("No group can have a satellite. Give one a count above 0.", "/groups")
        if not len(space.free):
            raise InputError(
                'Nothing is left to vary. Give an element or a count as a range, like {"min": 0, '
                '"max": 360}; or, to evaluate this one design, post it to /v1/coverage.'
            )
        return space

    def parts(self, genes: Floats) -> list[tuple[GroupSpace, Floats]]:
        """Each group, with a view of its own genes."""
        return [
            (group, genes[:, own]) for group, own in zip(self.groups, self.columns, strict=True)
        ]

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        return self.not_empty(np.hstack([group.random(count, rng) for group in self.groups]))

    def repair(self, genes: Floats) -> Floats:
        """Make every design legal, in place."""
        for group, own in self.parts(genes):
            group.repair(own)
        return self.not_empty(genes)

    def not_empty(self, genes: Floats) -> Floats:
        """Any group may be empty, but not all at once."""
        if not any(group.satellites[0] for group in self.groups):
            parts = self.parts(genes)
            empty = sum(group.counts(own) for group, own in parts) == 0
            next(own for group, own in parts if group.satellites[-1])[empty, COUNTS] = 1
        return genes

    def pattern(self, genes: Floats) -> Ints:
        """One number for each choice of counts and phasing."""
        patterns = [group.pattern(own) for group, own in self.parts(genes)]
        if len(patterns) == 1:
            return patterns[0]
        return np.unique(np.column_stack(patterns), axis=0, return_inverse=True)[1].ravel()
