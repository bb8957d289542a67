from .printing.convergence import plot_convergence as plot_convergence
from .printing.gantt import plot_gantt as plot_gantt
from .printing.graph import plot_disjunctive_graph as plot_disjunctive_graph
from .printing.matrices import plot_factory_probabilities as plot_factory_probabilities
from .printing.matrices import plot_position_probabilities as plot_position_probabilities
from .saving import save as save

PICTURES: tuple[str, ...]
