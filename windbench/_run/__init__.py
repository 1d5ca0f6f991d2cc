"""Carry out a plan: cell by cell, site by site, and into one set of results."""
