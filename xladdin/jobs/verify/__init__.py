"""Checking an output folder against its run.json, and repeating its runs."""
