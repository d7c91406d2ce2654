"""Refuting a ceiling by lazy clause generation (Ohrimenko, Stuckey and Codish), and logging the proof.

It solves the constraints of verify/proof/encoding.py, which explains views and literals.
"""
