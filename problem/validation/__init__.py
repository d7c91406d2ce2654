"""The checks that an `Instance` runs on its parts when it is built.

Imports only from problem/.
"""
