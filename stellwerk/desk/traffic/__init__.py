"""The lab clock, timetables and automatic operation on the desk."""
