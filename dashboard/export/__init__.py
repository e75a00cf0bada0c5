"""A view as files to take away: spreadsheets, pictures and a report."""
