"""Spreadsheets to rows: sheets, headers, dates and numbers, for every tabular format."""
