"""The built site as one PDF, printed by Chromium.

The pages are joined into one document, with a style sheet for paper in place of the site's theme,
and printed once. Only then is it known where each heading falls, so the title page and the contents
are printed afterwards, and bound in front.
"""
