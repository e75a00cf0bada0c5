"""What stands around a measurement: its words, its format, and other measures to offer."""
