"""The paper's block genetic algorithm."""
