"""Turning the book's sources into a site."""
