"""A progress bar for a search or a sweep."""

from __future__ import annotations

import sys
from typing import Never, Self

from tqdm import tqdm

from orbitloom._models.optimization import ProgressEvent
from orbitloom._models.sweep import SweepProgress
from orbitloom._wording import figure, label


class ProgressBar:
    """Shows progress on stderr: pass it as `on_progress`, inside a `with` block.

    `generations` is the length of a search's bar. Nothing is shown in a pipe or a log file.
    """

    def __init__(self, generations: int | None = None) -> None:
        self._generations = generations
        self._bar: tqdm[Never] | None = None

    def __call__(self, event: ProgressEvent | SweepProgress) -> None:
        if isinstance(event, SweepProgress):
            self._show("Combination", event.done, event.total, "")
            return
        best = [f"{label(m).lower()} {figure(m, value)}" for m, value in event.best.items()]
        note = ", ".join([f"front {event.front_size}", *best[:1]])
        self._show("Generation", event.generation, self._generations, note)

    def _show(self, step: str, done: int, total: int | None, note: str) -> None:
        if self._bar is None:
            # A notebook's stderr is no terminal, but it does redraw a line.
            if not (sys.stderr.isatty() or "ipykernel" in sys.modules):
                return
            self._bar = tqdm(
                desc=step,
                total=total,
                initial=done,
                bar_format="{desc} {n_fmt}/{total_fmt} |{bar}| {elapsed}{postfix}",
                dynamic_ncols=True,
            )
        self._bar.set_postfix_str(note, False)
        self._bar.update(done - self._bar.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
