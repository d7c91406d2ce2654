"""The layouts of instance files: JSON and MiniZinc here, bare numbers in text/, tables in tables/.

May import problem and formats.files.
"""
