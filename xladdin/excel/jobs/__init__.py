"""Each job as a workbook runs it: sheets in, results out."""
