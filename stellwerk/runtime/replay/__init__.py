"""Recording what a replay needs, running the core again, and finding the picture of any moment."""
