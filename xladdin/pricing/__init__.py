"""Market-consistent values of variable annuities, after Bacinello and others (2011)."""
