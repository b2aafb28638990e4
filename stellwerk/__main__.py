"""``python -m stellwerk``."""

from stellwerk.cli import main

main()
