"""What every solver stands on: an instance as arrays, timing, the clock of a run, compiled kernels.

May import problem.
"""
