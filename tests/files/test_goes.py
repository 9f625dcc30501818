import tracemalloc
import zipfile

import numpy as np
import pytest

import xladdin
from tests.support.goes import goes_frame, write_goes
from xladdin.files import stream

YIELD = " US Treasury 1 Year Yield - Coupon "


@pytest.fixture(scope="module")
def made():
    return xladdin.generate(202512, years=2, count=12)


@pytest.fixture(scope="module")
def frame(made):
    return goes_frame(made)


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """So that these small files take many pieces, as real ones do."""
    monkeypatch.setattr(stream, "_PIECE_BYTES", 9_000)
    monkeypatch.setattr(stream, "_HEAD_BYTES", 12_001)


@pytest.fixture
def read(tmp_path):
    def read(content, **arguments):
        content = content if isinstance(content, str | bytes) else content.to_csv(index=False)
        path = tmp_path / "goes.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return xladdin.read_scenarios(path, **arguments)

    return read


def assert_same(found, made):
    assert (found.numbers.tolist(), list(found.funds)) == (made.numbers.tolist(), list(made.funds))
    np.testing.assert_array_equal(found.rates, made.rates)
    for name, wealth in made.funds.items():
        # Each month's return is rounded once or twice on its way through the file.
        np.testing.assert_allclose(found.funds[name], wealth, rtol=1e-13)


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def changed(frame, row, column, value):
    frame = frame.astype({column: object})
    frame.loc[row - 2, column] = value
    return frame


VARIANTS = {
    "plain": text,
    "a byte-order mark and CRLF": lambda f: text(f, lineterminator="\r\n").encode("utf-8-sig"),
    "CR alone": lambda f: text(f, lineterminator="\r"),
    "utf-16 with tabs": lambda f: text(f, sep="\t").encode("utf-16"),
    "decimal commas": lambda f: text(f, sep=";", decimal=","),
    "all quoted": lambda f: text(f, quoting=1),
    "titles and blank rows": lambda f: f"Run, März\n\n{text(f)}\n,,\n".encode("cp1252"),
    "trailing commas": lambda f: text(f).replace("\n", ",\n"),
    "spaces": lambda f: text(f).replace(",", " , "),
    "no last line end": lambda f: text(f).rstrip(),
    "upper case": lambda f: text(f).upper(),
    "two files joined": lambda f: text(f[:100]) + text(f[100:]),
    "in order of months": lambda f: text(f.sort_values(" TIME")),
    "whole numbers as floats": lambda f: text(f.astype(float)),
    "percentages": lambda f: text(f).replace(",0.0015,", ",0.15%,"),
    "blank returns at month 0": lambda f: text(f).replace(",0.0,0.0", ",,"),
    "text in a spare column": lambda f: text(f.assign(Note="a, b")),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_ordinary_variant_gives_the_scenarios(read, frame, made, variant):
    assert_same(read(VARIANTS[variant](frame)), made)


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_rows_and_columns_does_not_matter(read, frame, made, seed):
    shuffled = frame.sample(frac=1, random_state=seed).sample(frac=1, random_state=seed, axis=1)
    assert_same(read(shuffled, threads=1 + seed % 3), made)


def test_zipped_whole_or_in_parts(tmp_path, frame, made):
    assert_same(xladdin.read_scenarios(write_goes(made, tmp_path / "whole.zip")), made)
    with zipfile.ZipFile(tmp_path / "parts.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("read me.txt", "Notes")
        archive.writestr("set/2.CSV", text(frame[150:]))
        archive.writestr("set/1.csv", text(frame[:150]))
    assert_same(xladdin.read_scenarios(tmp_path / "parts.zip"), made)


def test_a_zip_file_that_cannot_be_read(tmp_path, made):
    whole = write_goes(made, path := tmp_path / "goes.zip").read_bytes()
    method = whole.rindex(b"PK\1\2") + 10
    for content, message in {
        whole[:-500]: "damaged or cut off",
        whole[:3000] + bytes(50) + whole[3050:]: "damaged or cut off|goes.zip/goes, row",
        whole[:method] + b"\x09" + whole[method + 1 :]: "kind of compression. Unzip it",
    }.items():
        path.write_bytes(content)
        with pytest.raises(xladdin.InputError, match=message):
            xladdin.read_scenarios(path)


def test_returns_are_price_plus_income_and_yields_may_be_negative(read):
    found = read(
        f"Scen,TIME,{YIELD},Mine Price,Mine Income\n"
        "7,0,-0.004,0,0\n7,1,-0.002,0.02,0.005\n7,2,0.001,-0.03,0.01\n",
        goes_funds={"us": "Mine"},
    )
    assert found.funds["US"].tolist() == [pytest.approx([1, 1.025, 1.025 * 0.98], rel=1e-15)]
    assert found.series("UST_1y").tolist() == [[-0.004, -0.002, 0.001]]
    assert np.isnan(found.series("UST_20y")).all()
    assert (found.start, found.numbers.tolist()) == (None, [7])


def test_a_subset_keeps_its_numbers(read, frame, made):
    assert_same(read(frame[frame["Scen"].isin([2, 7, 12])]), made.take([2, 7, 12]))
    picked = read(frame, picks={9: 0.75, 3: 0.25}, years=1)
    assert (picked.numbers.tolist(), picked.weights.tolist()) == ([9, 3], [0.75, 0.25])
    np.testing.assert_array_equal(picked.rates, made.rates[[8, 2], :13])


def levels(frame):
    return frame.assign(**{"Large Cap Price": 1 + frame["Large Cap Price"]})


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: f.drop([30, 33, 34]), r"goes.csv: Scenario 2 lacks months 5, 8 to 9\.$"),
        (lambda f: f[:-4], "Scenario 12 lacks months 21 to 24. Is the file cut off"),
        (lambda f: text(f)[:-200], r"row 301, column \d+: This row stops after .* cut off"),
        (lambda f: f[~f["Scen"].isin([1, 5])], "This lacks scenarios 1, 5"),
        (lambda f: f[f[" TIME"] > 0], r"Scenario 1 lacks month 0\."),
        (lambda f: f.iloc[[*range(300), 27]], "Scenario 2 repeats month 2"),
        (lambda f: f[:0], "no rows under the headings"),
        (lambda f: f[f[" TIME"] == 0], "no months after month 0"),
        (
            lambda f: changed(f, 250, YIELD, 4.5),
            r"row 250, column US Treasury 1 Year.*write 0\.045",
        ),
        (lambda f: changed(f, 250, YIELD, None), "row 250, column US Treasury 1 Y.*is blank"),
        (lambda f: changed(f, 250, YIELD, "nan"), 'row 250, column US.*"nan" is not a number'),
        (lambda f: changed(f, 250, "Large Cap Price", "#N/A"), "row 250.*an Excel error"),
        (lambda f: changed(f, 250, " TIME", 1801), "row 250, column TIME: 1801 is out of range"),
        (lambda f: text(f).replace("\n10,3,", "\n10,3,1,"), "row 230.* has 42 values"),
        (lambda f: f.rename(columns={"Scen": "Path"}), "not a GOES file"),
        (lambda f: f[["Scen", " TIME"]], "no yields or funds: US would be in the columns 'Large"),
        (levels, "No fund earns this a year: US"),
        (lambda f: "", "not a GOES file"),
    ],
)
def test_what_is_wrong_is_named(read, frame, damage, message):
    with pytest.raises(xladdin.InputError, match=message):
        read(damage(frame))


def test_a_missing_fund_is_named_where_it_is_needed(read, frame):
    lacking = frame.drop(columns="Small Cap Price")
    assert "SMALL" not in read(lacking).funds
    with pytest.raises(xladdin.InputError, match=r"lacks SMALL.*'Small Cap Price' and 'Small Cap"):
        read(lacking, series=["US", "SMALL"])


def test_unusual_returns_and_a_last_value_that_looks_cut_get_warnings(read, frame):
    with pytest.warns(xladdin.InputWarning, match=r"unusual: MONEY 6\d\.\d%"):
        read(frame.assign(**{"Money Market  Income": 0.04}))
    with pytest.warns(xladdin.InputWarning, match="Is the file cut off"):
        read(text(frame.drop(columns="Other 0"))[:-3])


@pytest.mark.slow
def test_columns_and_years_that_are_not_needed_are_not_kept(tmp_path):
    """NumPy reports its arrays to tracemalloc. The benchmark measures the whole process."""
    frame = goes_frame(xladdin.generate(202512, years=20, count=60), spare_columns=60)
    frame.round(6).to_csv(path := tmp_path / "goes.csv", index=False)
    xladdin.read_scenarios(path, years=1, series=["US"])
    tracemalloc.start()
    found = xladdin.read_scenarios(path, years=2, series=["US"], threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.months, list(found.funds)) == (24, ["US"])
    assert peak < path.stat().st_size / 5
