"""Every setting of a suite, in groups."""
