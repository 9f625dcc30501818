"""The Academy Interest Rate Generator: arrays in, arrays out."""
