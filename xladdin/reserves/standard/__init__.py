"""The assumptions that VM-21 prescribes. Numbers such as 6.C.4 are its sections."""
