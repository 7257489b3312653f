"""Read spreadsheets into rows, and parse their headers, dates and numbers, for every tabular format."""
