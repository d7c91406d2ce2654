"""The `apsbench` command: what its subcommands share, and in the subfolders one small file for each.

May import every other folder.
"""
