"""Speed profiles as pure functions. Prototype metres, m/s and seconds."""
