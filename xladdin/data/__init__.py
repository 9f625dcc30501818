"""Public tables that ship with the package. NOTICE.md gives their sources."""

from pathlib import Path

TREASURY_HISTORY = Path(__file__).with_name("treasury.csv")
MORTALITY_TABLES = Path(__file__).with_name("mortality.csv")
EXAMPLE_INFORCE = Path(__file__).with_name("example_inforce.csv")
VM21_EDITIONS = {
    int(path.stem[-4:]): path for path in sorted(Path(__file__).parent.glob("vm21_*.toml"))
}
