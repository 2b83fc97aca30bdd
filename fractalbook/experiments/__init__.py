"""Small coders for the chapters' comparisons.

They turn one grey picture into real bytes and back, so their rates are honest. The bytes are
not .fbk files, and are not promised to open in a later release.
"""
