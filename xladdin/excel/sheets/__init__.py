"""The sheets of the workbook, a module each: how it looks, and how it is read or filled."""
