"""Ties the box, the devices and the journal to a real or a virtual clock."""
