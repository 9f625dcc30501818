"""Choosing scenarios: the inputs that every job with scenarios shares, and the set they make."""
