# Nine trains take turns on the ring for a quarter of an hour.
# Run it with `stellwerk run yard`.
format: 1
layout: yard
automatic: true
until: 900
