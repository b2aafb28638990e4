"""Recursive least squares: what is known of some unknowns, given linear measurements of them."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


class Estimate:
    """A ``row`` stands for the sum of the unknowns, each times its entry."""

    def __init__(self, mean: Vector, covariance: Vector) -> None:
        self.mean = mean
        self.covariance = covariance

    def value(self, row: Vector) -> float:
        return float(row @ self.mean)

    def variance(self, row: Vector) -> float:
        return max(0.0, float(row @ self.covariance @ row))

    def given(self, row: Vector, value: float, noise: float) -> "Estimate":
        """With one more measurement, whose error has the variance ``noise``."""
        shared = self.covariance @ row
        total = float(row @ shared) + noise
        mean = self.mean + shared * ((value - self.value(row)) / total)
        return Estimate(mean, self.covariance - np.outer(shared, shared) / total)

    def redefine(self, index: int, row: Vector) -> None:
        """From now on this unknown is that sum."""
        shared, variance = self.covariance @ row, self.variance(row)
        self.mean[index] = self.value(row)
        self.covariance[index, :] = self.covariance[:, index] = shared
        self.covariance[index, index] = variance

    def forget(self, index: int, sigma: float) -> None:
        """From now on this unknown is a new one, which is about 0."""
        self.mean[index] = self.covariance[index, :] = self.covariance[:, index] = 0.0
        self.covariance[index, index] = sigma**2

    def replace(self, count: int, other: "Estimate") -> None:
        """The first ``count`` unknowns are as the other has them, and unrelated to the rest."""
        self.mean[:count] = other.mean[:count]
        self.covariance[:count, :] = self.covariance[:, :count] = 0.0
        self.covariance[:count, :count] = other.covariance[:count, :count]
