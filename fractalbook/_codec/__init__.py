"""What is done once for all coders: colour, tiles, rate targeting and the file's wrapper."""
