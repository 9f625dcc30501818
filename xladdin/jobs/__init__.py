"""The jobs that Python, the command line and the workbook share."""
