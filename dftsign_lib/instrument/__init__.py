"""Measuring beyond the paper, and what goes wrong in it.

``comparator`` simulates an instrument, which ``rounds`` questions by the recipe in ``plan``.
``thresholds`` holds what all thresholds share. ``damage`` simulates faults, ``losses`` accounts for
lost signs, and ``audit`` finds the faults that nobody declared.

``recording`` needs some of these modules and is needed by others, so this file imports none.
"""
