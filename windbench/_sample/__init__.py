"""The sample that every fit and score of one slice shares."""
