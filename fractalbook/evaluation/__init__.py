"""Measuring the coders: against the clock, the papers and other codecs."""
