"""Refuting a ceiling by lazy clause generation (Ohrimenko, Stuckey and Codish), and logging the proof.

May import problem, engine, the rest of models and verify/proof. It solves the constraints of that
folder's encoding.py, which explains views and literals.
"""
