"""The multistage operation-based genetic algorithm of Zhang and Gen (2006), section 4.

`random_keys` and `given_genes` open its decoder to users' own algorithms.

May import problem and engine.
"""
