"""Declaring inputs, and parsing what people type."""
