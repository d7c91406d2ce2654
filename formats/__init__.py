"""Readers and writers, one for each file layout.

May import problem and verify.
"""
