"""Compiling all of the generator together, so that no later option has to wait."""

import numpy as np

from xladdin.airg.curves import spot_rates
from xladdin.airg.draws import AcademyDraws, SeededDraws
from xladdin.airg.generator import Generator
from xladdin.airg.parameters import Parameters
from xladdin.airg.significance import significance_of_all
from xladdin.core.kernels.kernel_cache import once_for
from xladdin.core.names import FUNDS, TENORS


@once_for("airg")
def compile_generator() -> None:
    curve, rates = np.full(len(TENORS), 0.03), np.empty((1, 13, len(TENORS)))
    for draws in (AcademyDraws(), SeededDraws(1)):
        generator = Generator(curve, 0.03, 12, 2016, Parameters(), draws)
        generator.fill(np.array([1]), rates, {FUNDS[0]: np.empty((1, 13))})
    significance_of_all(generator, 1, threads=1)
    spot_rates(rates)
