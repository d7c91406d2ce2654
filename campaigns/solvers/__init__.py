"""What a campaign can run beside the built-in methods: users' own solvers, and PyJobShop.

May import what campaigns may, but not its workers.
"""
