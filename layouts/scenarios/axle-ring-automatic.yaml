# Three trains circle one way and the railcar the other, by priority and on whichever track is free.
# Run it with `stellwerk run axle-ring-automatic`.
format: 1
layout: axle-ring
automatic: true
until: 900
