"""Imports the folder of JSON files that the lab's earlier signal box read."""
