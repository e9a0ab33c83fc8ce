"""Periodic reviews: timetable, eligibility, selection, weighting and monitoring."""
