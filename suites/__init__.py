"""The bundled suites and their example data."""
