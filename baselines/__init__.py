"""The methods that the others are compared with: Moon-Kim-Gen and a dispatch rule.

May import problem, engine, search and moga.
"""
