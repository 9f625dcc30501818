"""Scenario reduction: a matrix with a row a scenario in, some rows and their weights out."""
