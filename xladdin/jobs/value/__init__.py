"""A block's fair value and its Greeks."""
