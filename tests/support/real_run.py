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
    "AGGR.csv": "c37480f27037b3cd9aef92df8fd3bc251ac502c3bce2fa81877ef8229d6b95c8",
    "BALANCED.csv": "cb99d72b5e90856d6a73dd4dd223180cc14ad5cb033724b13459b9a9bf2f4b90",
    "LTCORP.csv": "ad61064fa6f79981c7b46ae70e0e1000e0b72f27567d622f824bbeffeb62ffd2",
    "SMALL.csv": "9dfc7f4ee5a022a94d25f1f1fdbca9989d86687ffd22d69a724fecad9c656764",
}


def with_lf(path):
    return path.read_bytes().replace(b"\r\n", b"\n")


def digests_in(folder):
    return {name: hashlib.sha256(with_lf(folder / name)).hexdigest() for name in DIGESTS}
