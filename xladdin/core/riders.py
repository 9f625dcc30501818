"""The kinds of living benefit. They are here so that declaring an input need not load numba."""

RIDERS = ("none", "gmab", "gmib", "gmwb", "glwb")
ANY_RIDER = RIDERS[1:]
DATED_RIDERS = ("gmab", "gmib")
WITHDRAWAL_RIDERS = ("gmwb", "glwb")
LIFETIME_RIDERS = ("gmib", "glwb")
