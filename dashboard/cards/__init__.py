"""Each card's picture and tables, which the page and every export take from here."""
