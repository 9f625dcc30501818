"""Connecting this Python to Excel, and checking the connection."""
