"""Route search, locks, vacancy and aspects. It knows elements, not metres or seconds."""
