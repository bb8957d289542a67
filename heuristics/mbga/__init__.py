"""This is MBGA, the modified block genetic algorithm of Pei and Sun (2021).

`driver.evolve` is the main loop, and the modules follow the paper's steps:

    start        step 1, the first population
    matrices     steps 2 and 3, the elite and the probability matrices
    blocks       step 4, block mining
    artificial   step 5, artificial chromosomes
    crossover    step 6, mating and crossover
    selection    step 7, survival

docs/paper.md tells what the paper states from what is ours.
"""
