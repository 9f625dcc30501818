import pytest

import xladdin
from xladdin.jobs.scenarios.inputs import ScenarioInputs


def listed(tmp_path, text, **more):
    (tmp_path / "list.csv").write_text(text)
    return ScenarioInputs(start=202512, subset_list=tmp_path / "list.csv", **more).listed


@pytest.mark.parametrize(
    "text", ["9\n4\n70\n", "scenario\n9\n4.0\n\n70", "9,4,70", "My picks\n9; 4; 70;\n"]
)
def test_a_list_keeps_its_order(tmp_path, text):
    assert listed(tmp_path, text) == (9, 4, 70)


def test_the_set_chooses_among_columns_headed_by_their_size(tmp_path):
    text = "200,50\n" + "\n".join(f"{n},{n + 500 if n <= 50 else ''}" for n in range(1, 201))
    assert listed(tmp_path, text, set=50) == tuple(range(501, 551))
    with pytest.raises(xladdin.InputError, match="lists of 200 and 50"):
        listed(tmp_path, text)
    with pytest.raises(xladdin.InputError, match="but the set has 500"):
        listed(tmp_path, text, set=500)


def test_our_own_subsets_file_and_workbook_can_be_read_back(tmp_path, template):
    run = xladdin.generate_files(tmp_path, start=202512, step="annual", funds=False)
    for source in (tmp_path / "ScenarioSubsets_ 202512.txt", template):
        for size, numbers in run.subsets.items():
            inputs = ScenarioInputs(start=202512, set=size, subset_list=source)
            assert inputs.listed == tuple(numbers)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\n1\n", "row 3, column 1: Scenario 1 is listed twice"),
        ("1\ntwo\n3\n", 'row 2, column 1: "two" is not a number'),
        ("scenario\nabout 9\n4\n5\n", "row 2, column 1"),
        ("#N/A\n4\n5\n", "row 1, column 1: .* is an Excel error"),
        ("-1\n2\n3\n", "row 1, column 1"),
        ("1\n10001\n", "10001 is not among the 10,000"),
        ("none\n", "no scenario numbers"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(xladdin.InputError, match=message):
        listed(tmp_path, text)
