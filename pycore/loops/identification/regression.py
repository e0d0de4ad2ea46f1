"""Weighted least squares in time, with errors that allow for residuals that come in runs."""

import numpy as np

from pycore.arrays import Floats


class Regression:
    """Of `target` on `rows`, with a `trust` in each sample. The `ridges` go by row."""

    def __init__(self, rows: Floats, target: Floats, trust: Floats, ridges: Floats | float) -> None:
        self._scale = np.sqrt(np.mean(rows**2, axis=1)) + 1e-300
        self._rows, self._trust = rows / self._scale[:, None], trust
        self._weighted = self._rows * trust
        self._square = self._weighted @ self._rows.T + trust.sum() * ridges * np.eye(len(rows))
        self._best = np.linalg.solve(self._square, self._weighted @ target)
        self.left: Floats = target - self._best @ self._rows

    def share_left_with(self, rows: Floats) -> float:
        """Of what is left now, in power, if these rows were added."""
        weighted, crossed = rows * self._trust, self._weighted @ rows.T
        square = weighted @ rows.T - crossed.T @ np.linalg.solve(self._square, crossed)
        size, pull = np.sqrt(np.diag(weighted @ rows.T)) + 1e-150, weighted @ self.left
        square = square / np.outer(size, size) + 1e-6 * np.eye(len(rows))
        taken = (pull / size) @ np.linalg.solve(square, pull / size)
        return float(1 - taken / (self._trust @ self.left**2 + 1e-300))

    def drawn(self, count: int, block: int) -> Floats:
        """The solution, and then others in which each block's residuals are drawn afresh."""
        starts = np.arange(0, len(self.left), block)
        scores = np.add.reduceat(self._weighted * self.left, starts, axis=1)
        # Those alone would show no error in what no trusted time tells of.
        usual = np.sqrt(np.median(self.left**2))
        scores = np.hstack([scores, usual * np.linalg.cholesky(self._square)])
        noise = np.random.default_rng(2).standard_normal((scores.shape[1], count))
        moves = np.linalg.solve(self._square, scores @ noise).T
        return np.asarray(np.vstack([self._best, self._best + moves]) / self._scale)
