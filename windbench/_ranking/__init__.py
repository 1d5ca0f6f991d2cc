"""Ranks, ties and the summary over slices. All work from stored scores, with no refit."""
