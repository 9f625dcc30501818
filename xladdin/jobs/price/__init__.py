"""The pricing job: a contract, a market and a mortality in, a value out."""
