"""What a definition says about its reviews, and the days that its timetable gives."""
