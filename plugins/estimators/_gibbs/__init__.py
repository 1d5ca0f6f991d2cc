"""The parts of the sampler behind the estimator `gibbs`.

A *state* is an array of shape (4, sets, components), which unpacks to weight, mu, kappa and lam.
A *point* is the same in the coordinates of `Posterior`, with shape (sets, coordinates).
"""
