"""The workbook: its layout, and reading and writing it."""
