"""A real run of AIRG 7.1.201406, published at github.com/chris-b1/scen201312."""

import hashlib

OPTIONS = ("--start", "201312", "--set", "200", "--picked-at", "201403", "--soft-cap", "2015")
ARGUMENTS = {"start": 201312, "set": 200, "picked_at": 201403, "soft_cap": 2015}
CURVE = (0.0007, 0.001, 0.0013, 0.0038, 0.0078, 0.0175, 0.0245, 0.0304, 0.0372, 0.0396)

# With LF line ends, as they were published.
DIGESTS = {
    "FIXED.csv": "34150324dc147d34a4b4c1387755a4ef0462f60639b0a1bace0ed4c4a4957c0a",
    "INT.csv": "83834de519dec0ce391a3d05fd5b2b8700c1151920ac154b06ddd06e95c551ce",
    "INTGOV.csv": "356b8a0548b2ef3d4679a15b2dee3a21957b37520aa3927b7be4088f5b219a41",
    "MONEY.csv": "58379209b99445f8a553c22bafb5fe7888e931d8a7b2aedb25c2da14b7e02f48",
    "US.csv": "6367b244b534615950592e3e058fba84abe900df7b4ee5ffa31b40cd335ebee1",
    "UST.csv": "68f873a47a1681498258338e61229ffc3961c1b8a206f49b8286477428fce959",
}
# Of the other four, only the length and the last value were compared.
ENDS = {
    "AGGR.csv": (573028, b"11.47977"),
    "SMALL.csv": (568508, b"2.37631"),
    "LTCORP.csv": (565523, b"3.56911"),
    "BALANCED.csv": (566123, b"3.63756"),
}


def with_lf(path):
    return path.read_bytes().replace(b"\r\n", b"\n")


def digests_in(folder):
    return {name: hashlib.sha256(with_lf(folder / name)).hexdigest() for name in DIGESTS}
