"""The hybrid for shops with dates, machine states or another objective than the makespan.

May import problem, engine, models, baselines and hybrid.
"""
