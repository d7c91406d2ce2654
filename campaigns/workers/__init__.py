"""Where runs are made: a pool of processes on this machine, or a Dask cluster.

May import what campaigns may, and its solvers.
"""
