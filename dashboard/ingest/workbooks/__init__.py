"""Each kind of workbook as sheets of rows, with what it says about them beside their values."""
