"""What a series leads one to expect: its growth, its seasons, its steps and its scatter."""
