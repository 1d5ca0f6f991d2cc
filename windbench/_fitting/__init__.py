"""Searches for parameters, the mixture form, and the running of one estimator."""
