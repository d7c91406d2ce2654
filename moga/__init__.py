"""The multistage operation-based genetic algorithm of Zhang and Gen (2006), section 4.

May import problem and engine.
"""
