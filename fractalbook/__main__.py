"""`python -m fractalbook` is the `fractalbook` command."""

from fractalbook._cli import main

main()
