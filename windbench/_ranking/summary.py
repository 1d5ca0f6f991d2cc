"""Summary."""


def summaries(results, settings):
    return {}
