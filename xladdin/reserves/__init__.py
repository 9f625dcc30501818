"""Reserves: a seriatim projection on scenarios, and quick estimates for one contract."""
