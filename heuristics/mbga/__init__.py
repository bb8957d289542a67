"""The modified block genetic algorithm of Pei and Sun (2021), a module to a step.

`driver.evolve` is the main loop. docs/paper.md tells what the paper states from what is ours.
"""
