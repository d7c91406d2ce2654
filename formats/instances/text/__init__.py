"""The layouts that are bare numbers, and the choice among them.

May import problem, formats.files and the helpers of formats.instances.
"""
