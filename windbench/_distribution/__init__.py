"""From a model's log-density to everything else: cdf, quantiles, moments and the likelihood."""
