"""What all of a receiver's carrier phases have in common: its clock, and its motion.

Over one step of time, each signal's phase changes by

    its orbit's part + the clock's change + its line of sight . the receiver's move + its own part.

A log holds no lines of sight, so they are fitted with the rest, two minutes at a time. Each
signal's share is then predicted from the other signals alone, which leaves it its own fading,
jitter and slips. docs/scoring.md has the limits.
"""
