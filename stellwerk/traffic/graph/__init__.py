"""The geometry of a train graph, which the desk and the operating report both draw."""
