"""The theorems of the book, as functions that can be run and tested."""
