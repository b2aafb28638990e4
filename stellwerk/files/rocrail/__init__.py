"""Imports the track plan of Rocrail, a grid of tiles."""
