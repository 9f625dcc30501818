"""The ribbon: its buttons, and what they do to the workbook that is open in Excel."""
