"""The search for a proof that verify/proof can replay. Nothing here is trusted.

May import problem, engine, verify/proof and the rest of models.
"""
