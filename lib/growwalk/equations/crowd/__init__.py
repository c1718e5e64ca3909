"""The master equations of a crowd, kept for each size N and each number m of walkers.

The appendix crowd-details.md derives them, in the order of these files:

    unknowns.py   what is counted, and its values at the start
    linear.py     what arrivals and deaths do, which is exact
    pairs.py      what moves and births do under the pair closure
    nodes.py      the same under the closures that follow single nodes
    equations.py  all of it put together, and integrated
"""
