"""Uncertainty."""


def of_sample(sample):
    return {}
