"""The summary job: calibration and percentile fans of any scenarios."""
