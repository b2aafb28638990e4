"""Profiles for trains with mass, tractive effort and resistances, integrated step by step."""
