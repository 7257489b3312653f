"""The 2007 pilot workbook."""
