"""The dispatch rule for shops with dates, machine states or another objective than the makespan.

May import problem, engine and baselines.
"""
