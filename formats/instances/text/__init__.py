"""The text layouts, which consist of numbers without keys or column titles, and the choice among them.

May import problem, formats.files and the helpers of formats.instances.
"""
