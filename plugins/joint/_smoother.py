"""A Gaussian kernel estimate on an interval, reflected at both ends.

Reflection turns the kernel's convolution into a product of cosine transforms, so an estimate
costs the nodes of a table and not the square of the rows.
"""

import math

import numpy as np

from windbench import Array

_PANELS = 8192
_ROOT_TAU = math.sqrt(math.tau)


class Smoother:
    """Works on tables over [0, top]: `masses` at the nodes, and densities linear between them."""

    def __init__(self, top: float) -> None:
        self.nodes, self.step = np.linspace(0, top, _PANELS + 1, retstep=True)
        self.widths = np.full(_PANELS + 1, self.step)
        self.widths[[0, -1]] /= 2
        self._frequencies = np.arange(_PANELS + 1) * (math.pi / top)

    def _places(self, w: Array) -> tuple[Array, Array]:
        position = np.fmin(w / self.step, _PANELS - 1e-9)
        left = np.maximum(position, 0).astype(np.intp)
        return left, position - left

    def masses(self, w: Array, weights: Array) -> Array:
        """Share each point's weight between the two nodes beside it."""
        left, part = self._places(w)
        right = np.bincount(left, weights * part, _PANELS)
        return np.append(np.bincount(left, weights, _PANELS) - right, 0.0) + np.append(0.0, right)

    def at(self, table: Array, w: Array) -> Array:
        """Return a table's value between its nodes."""
        left, part = self._places(w)
        return table[left] * (1 - part) + table[1:][left] * part

    def blur(self, table: Array, bandwidth: float) -> Array:
        """Return a table convolved with the kernel."""
        from scipy import fft

        damping = np.exp(-np.minimum((self._frequencies * bandwidth) ** 2 / 2, 100))
        return np.maximum(fft.idct(fft.dct(table, 1) * damping, 1), 0.0)

    def estimate(self, masses: Array, bandwidth: float) -> Array:
        """Return the estimate, which integrates to the total mass."""
        return self.blur(masses / self.widths, bandwidth)

    def background(self, masses: Array) -> Array:
        """Return an exponential density with the masses' mean.

        One observation's worth of it fills the gaps between lone points in the tail, where the
        Gaussian kernel would make any other point next to impossible.
        """
        mean = max(masses @ self.nodes / masses.sum(), self.step)
        curve = np.exp(-np.minimum(self.nodes / mean, 600))
        return curve / (curve @ self.widths)

    def _own_kernel(self, bandwidth: float) -> Array:
        """Return the kernel at its own centre, reflections included."""
        ends = np.exp(-2 * np.minimum(self.nodes / bandwidth, 10) ** 2)
        return (1 + ends + ends[::-1]) / (_ROOT_TAU * bandwidth)

    def degrees_of_freedom(self, masses: Array, bandwidth: float) -> float:
        """Return the trace of the smoother, less 1 for the normalisation.

        It is the sum of each observation's share in the estimate at its own place (Loader 1999,
        Local Regression and Likelihood, section 5.3).
        """
        held = masses > 1e-9
        shares = self._own_kernel(bandwidth)[held] / self.estimate(masses, bandwidth)[held]
        return max(0.0, float(masses[held] @ shares) - 1)

    def plug_in(self, masses: Array) -> float:
        """Return the two-stage plug-in bandwidth (Wand and Jones 1995, Kernel Smoothing, 3.6)."""
        from scipy import fft

        n, top = masses.sum(), self.nodes[-1]
        cosines = fft.dct(masses / self.widths, 1) * self.step / (2 * n)

        def roughness(order: int, pilot: float) -> float:
            damping = np.exp(-np.minimum((self._frequencies * pilot) ** 2 / 2, 600))
            return float(2 / top * np.sum(self._frequencies ** (2 * order) * cosines**2 * damping))

        deviation = math.sqrt(np.cov(self.nodes, aweights=np.maximum(masses, 0), ddof=0))
        quartiles = np.interp([0.25 * n, 0.75 * n], np.cumsum(masses), self.nodes)
        scale = max(min(deviation, (quartiles[1] - quartiles[0]) / 1.349), self.step)
        fourth = 105 / (32 * math.sqrt(math.pi) * scale**9)
        third = roughness(3, (30 / (_ROOT_TAU * fourth * n)) ** (1 / 9))
        second = roughness(2, (6 / (_ROOT_TAU * third * n)) ** (1 / 7))
        return float((2 * math.sqrt(math.pi) * second * n) ** -0.2)

    def cross_validated(self, w: Array, weights: Array, least: float) -> float:
        """Return the bandwidth under which each point is likeliest when it is left out."""
        masses, squares = self.masses(w, weights), self.masses(w, weights**2)
        held = masses > 1e-9
        own, background = squares[held] / masses[held], self.background(masses)[held]

        def score(bandwidth: float) -> float:
            rest = self.estimate(masses, bandwidth)[held] - own * self._own_kernel(bandwidth)[held]
            return float(masses[held] @ np.log(np.maximum(rest, 0.0) + background))

        widest = max(least, masses @ self.nodes / masses.sum())
        return float(max(np.geomspace(least, widest, 32), key=score))
