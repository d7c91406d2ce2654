"""Tables, pages and the look of figures, whatever they show.

May import problem and formats.
"""
