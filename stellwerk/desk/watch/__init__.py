"""``stellwerk desk --watch``: the panel of a box on another machine, to look at only."""
