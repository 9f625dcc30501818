"""Public tables that ship with the package. NOTICE.md gives their sources."""

from pathlib import Path

TREASURY_HISTORY = Path(__file__).with_name("treasury.csv")
