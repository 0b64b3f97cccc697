"""What the scripts share: running the program, reading traces, and one style of plot."""
