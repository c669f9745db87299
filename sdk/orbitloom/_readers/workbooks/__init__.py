"""Workbooks: their values, and the errors and number formats that bear on them."""
