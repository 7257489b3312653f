"""COBie 2.4 workbooks."""
