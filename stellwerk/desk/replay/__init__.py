"""``stellwerk replay --desk``: the panel, plot and log of a journal, as they were at any moment."""
