"""Stellwerk: a signal box for a model-railway teaching lab.

The command line and the file formats are the public interface. Every module is internal.
"""
