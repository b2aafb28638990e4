# Four trains each way share the single line for a quarter of an hour.
# Run it with `stellwerk run five-stations`.
format: 1
layout: five-stations
automatic: true
until: 900
