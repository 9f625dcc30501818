"""For tests whose inputs are odd on purpose. Any other warning still fails them."""

import pytest

UNUSUAL = pytest.mark.filterwarnings("ignore:.*This is read as:xladdin.InputWarning")
LONG_STEPS = pytest.mark.filterwarnings("ignore:.*The time step makes:xladdin.InputWarning")
ANY_DRIFT = pytest.mark.filterwarnings("ignore:.*is not the short rate:xladdin.InputWarning")
