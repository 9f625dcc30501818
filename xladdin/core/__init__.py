"""What every engine shares: inputs, errors, scenario sets, random numbers and the block runner."""
