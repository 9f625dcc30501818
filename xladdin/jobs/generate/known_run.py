"""A real run of the AIRG, by its digests, for checking an installation.

It is published at github.com/chris-b1/scen201312, with LF line ends.
"""

import hashlib
import tempfile
from pathlib import Path

from xladdin.files.ledger import new_ledger
from xladdin.jobs.context import Context
from xladdin.jobs.generate.inputs import FileInputs
from xladdin.jobs.generate.job import generate_files
from xladdin.jobs.scenarios.generated import Generated
from xladdin.jobs.scenarios.inputs import ScenarioInputs

SOURCE = "AIRG 7.1.201406"
DIGESTS = {
    "FIXED.csv": "34150324dc147d34a4b4c1387755a4ef0462f60639b0a1bace0ed4c4a4957c0a",
    "INT.csv": "83834de519dec0ce391a3d05fd5b2b8700c1151920ac154b06ddd06e95c551ce",
    "INTGOV.csv": "356b8a0548b2ef3d4679a15b2dee3a21957b37520aa3927b7be4088f5b219a41",
    "MONEY.csv": "58379209b99445f8a553c22bafb5fe7888e931d8a7b2aedb25c2da14b7e02f48",
    "US.csv": "6367b244b534615950592e3e058fba84abe900df7b4ee5ffa31b40cd335ebee1",
    "UST.csv": "68f873a47a1681498258338e61229ffc3961c1b8a206f49b8286477428fce959",
}


def our_digests(context: Context) -> dict[str, str]:
    """Make the same run here."""
    inputs = ScenarioInputs(start=201312, set="200", picked_at=201403, soft_cap=2015)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, new_ledger():
        generate_files(Generated(inputs, context), FileInputs(), Path(folder), context)
        texts = {name: Path(folder, name).read_bytes().replace(b"\r\n", b"\n") for name in DIGESTS}
    return {name: hashlib.sha256(text).hexdigest() for name, text in texts.items()}


def is_reproduced() -> bool:
    return our_digests(Context()) == DIGESTS
