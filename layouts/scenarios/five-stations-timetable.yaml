# Twenty minutes to a timetable. The expresses and goods trains pass B and D.
# The railbuses reverse twice, and take a new number each time.
# Run it with `stellwerk run five-stations-timetable`.
format: 1
layout: five-stations
clock: 10:00:00
timetable: five-stations.csv
