import numpy as np
import pyarrow as pa
import pytest

from xladdin.files.columnar import floats_of


@pytest.mark.parametrize("kind", [pa.int64(), pa.float32(), pa.float64()], ids=str)
@pytest.mark.parametrize("values", [[3, 4, 5, 6], [3, None, 5, 6]], ids=["whole", "with a null"])
def test_a_slice_keeps_its_own_values(kind, values):
    column = pa.array([0, None, 2, *values, 7], kind).slice(3, 4)
    np.testing.assert_array_equal(floats_of(column), np.array(values, float))
