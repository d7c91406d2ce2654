"""Instances × methods × seeds: their plan, their store, and the judging of each run.

May import runner and all that it may.
"""
