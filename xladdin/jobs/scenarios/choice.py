"""The choice between generating scenarios and reading them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import SkipValidation

from xladdin.core.errors import Problem, about, refuse
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs, divide
from xladdin.core.inputs.kinds import Named, Text
from xladdin.core.names import FUNDS
from xladdin.files.subset_lists import Numbers
from xladdin.files.toml import read_toml
from xladdin.jobs.scenarios.inputs import ScenarioInputs
from xladdin.jobs.sources import is_path

Other = TypeVar("Other", bound=Inputs)

_SHARED = ScenarioInputs.declared()


class Location(Text):
    """The path of a file or a folder."""

    def convert(self, raw: Any, mark: str | None) -> str:
        # Explorer's Copy as path adds the quotes.
        return super().convert(raw, mark).strip().strip('"')


class _FundNames(Named):
    allowed = "pairs such as US=Large Cap;INT=Overseas, or a TOML file of them"

    def __init__(self) -> None:
        super().__init__(dict.fromkeys(FUNDS, Text()))

    def convert(self, raw: Any, mark: str | None) -> dict[str, Any]:
        if isinstance(raw, str) and "=" in raw:
            pairs = (pair.partition("=") for pair in raw.split(";" if ";" in raw else ","))
            raw = {fund: name.strip() for fund, _, name in pairs if fund.strip()}
        return super().convert(read_toml(Path(raw)) if is_path(raw) else raw, mark)


class OutsideChoice(Inputs):
    """Where scenarios that were made elsewhere are, if any are to be read."""

    scenarios: Annotated[
        str | None,
        Input(
            Location(),
            "Scenario files",
            "AIRG, GOES or Parquet files to read.",
            default="generate them",
        ),
    ] = None
    goes_funds: Annotated[
        dict[str, str],
        Input(_FundNames(), "GOES funds", "Other names in a GOES file, such as US=Large Cap."),
    ] = {}  # noqa: RUF012


class Comparison(Inputs):
    compare_with: Annotated[
        str | None,
        Input(Location(), "Compare with", "A second set of scenario files."),
    ] = None

    def second(self, goes_funds: Any) -> "OutsideInputs | None":
        path = self.compare_with
        return OutsideInputs(scenarios=path, goes_funds=goes_funds) if path else None


class OutsideInputs(OutsideChoice):
    """Which scenarios to read. With no `years`, as many are read as the job can use."""

    scenarios: Annotated[str, OutsideChoice.declared()["scenarios"]]
    start: Annotated[int | None, _SHARED["start"]] = None
    years: Annotated[int | None, _SHARED["years"]] = None
    subset_list: Annotated[tuple[Numbers, ...] | None, _SHARED["subset_list"]] = None
    picks: Annotated[SkipValidation[dict[int, float]] | None, _SHARED["picks"]] = None

    def conflicts(self) -> Iterator[Problem]:
        if self.picks and self.subset_list:
            yield about("picks", "Give these or a subset list, but not both.")
        if self.subset_list and len(self.subset_list) > 1:
            yield about("subset_list", "This has several lists. Give a file with just one.")


Chosen = ScenarioInputs | OutsideInputs


def chosen_and(other: type[Other], given: Mapping[str, Any]) -> tuple[Chosen, Other]:
    """The scenarios that some options choose, and the group that the rest of them make."""
    if given.get("scenarios") is None:
        rest = {name: given[name] for name in given if name not in OutsideChoice.model_fields}
        return divide(rest, ScenarioInputs, other)
    generating = [name for name in _SHARED if name not in OutsideInputs.model_fields]
    message = "This is for generated scenarios, and these are read from files. Leave it out."
    refuse(about(name, message) for name in generating if given.get(name) is not None)
    return divide({n: given[n] for n in given if n not in generating}, OutsideInputs, other)
