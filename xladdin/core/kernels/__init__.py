"""The machinery of compiled code: compiling and caching, lanes, threads and random numbers."""
