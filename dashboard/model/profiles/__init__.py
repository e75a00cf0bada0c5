"""Roll-ups of numbers, and the axes that the Profiles tab draws of them."""
