"""Find the posterior's peaks, so that chains cannot agree merely by having missed one."""

import numpy as np

from windbench import Array, FitFailed, Sample, numerics
from windbench.numerics.circular import offset

from .labels import Labels
from .posterior import Posterior
from .proposal import Proposal

_STARTS = 10
_NEWTON_STEPS = 40
_FLATTEST = 1.0
# A peak with e^-12 of the highest one's mass would never be visited.
_NEGLIGIBLE = 12.0


def around_peaks(
    posterior: Posterior, sample: Sample, likeliest: Array, rng: np.random.Generator
) -> tuple[Proposal, Labels]:
    """Return Laplace's approximation at each peak, and labels taken from the greatest.

    `likeliest` is a state with the maximum-likelihood fit, or with no set if there is none.
    """
    starts = np.hstack([likeliest, _scattered(posterior, sample, rng)])
    starts[0], starts[2] = np.maximum(starts[0], 0.01), np.clip(starts[2], 0.05, 1e4)
    starts[3] = np.clip(starts[3], -0.99, 0.99)
    peaks = _laplace(posterior, starts, _NEWTON_STEPS)
    greatest = Proposal(peaks.shares[:1], peaks.centres[:1], peaks.scales[:1], 0)
    labels = Labels(posterior.state(greatest.draw(200, rng)))
    return _laplace(posterior, labels.applied(posterior.state(peaks.centres)), 0), labels


def _scattered(posterior: Posterior, sample: Sample, rng: np.random.Generator) -> Array:
    """Return starts whose components sit on observations."""
    priors, shape = posterior.priors, (_STARTS, posterior.components)
    length = abs(sample.counts @ np.exp(1j * sample.values)) / sample.total
    skew = rng.normal(priors.lam_mean, np.minimum(priors.lam_sd, 0.5), shape)
    return np.stack(
        [
            rng.dirichlet([4.0] * shape[1], _STARTS),
            rng.choice(sample.values, shape, p=sample.counts / sample.total),
            shape[1] / (1.001 - length) * rng.lognormal(size=shape),
            np.clip(skew, -0.9, 0.9) * bool(posterior.observations.k),
        ]
    )


def _laplace(posterior: Posterior, starts: Array, steps: int) -> Proposal:
    """Return a part for each distinct peak that is reached, the greatest first."""

    def cost(points: Array) -> Array:
        state = posterior.state(points.reshape(-1, points.shape[-1]))
        return -posterior.of_points(state).reshape(points.shape[:-1])

    points, costs, hessians = numerics.local_minima(cost, posterior.points(starts), steps)
    sound = np.isfinite(costs + hessians.sum(axis=(1, 2)))
    if not sound.any():
        raise FitFailed("the posterior has no density at any starting point; check the priors")
    points, (curvatures, axes) = points[sound], np.linalg.eigh(hessians[sound])
    curvatures = np.maximum(np.abs(curvatures), _FLATTEST)
    masses = -costs[sound] - np.log(curvatures).sum(axis=1) / 2
    masses -= masses.max()
    gaps = points - points[:, None]
    gaps[..., : posterior.components] = offset(gaps[..., : posterior.components])
    distances = np.vecdot((gaps @ axes) ** 2, curvatures[:, None])
    kept: list[int] = []
    for at in np.argsort(-masses):
        if masses[at] > -_NEGLIGIBLE and (distances[kept, at] > 0.5).all():
            kept.append(at)
    scales = (axes / curvatures[:, None]) @ axes.mT
    return Proposal(np.exp(masses[kept] / 2), points[kept], scales[kept], posterior.components)
