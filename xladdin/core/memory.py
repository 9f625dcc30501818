"""Refusing work that cannot fit in memory, before it starts."""

import psutil

from xladdin.core.errors import InputError, about


def require_memory(needed: int, name: str, advice: str) -> None:
    """Refuse the input of this name if `needed` bytes are more than the computer has free."""
    free = psutil.virtual_memory().available
    if needed > free:
        sizes = f"{needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free"
        raise InputError(about(name, f"This needs {sizes}. {advice}"))
