"""The search for a proof that verify/proof can replay. Nothing here is trusted.

May import problem, engine and the rest of models.
"""
