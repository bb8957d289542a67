"""These colours can be told apart by readers with any common kind of colour blindness.

Nothing that matters rests on colour alone: marks also differ in outline or shape.
"""

# Paul Tol's "light" scheme, pale enough to carry dark text. Its grey is left out.
FILLS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#AAAA00", "#BBCC33")

# Okabe and Ito's scheme, for lines and markers on white. Its yellow is left out.
LINES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

INK = "#1A1A1A"
MUTED = "#5F6670"
GRID = "#E3E6EA"
BAND = "#EEF1F5"
FAULT = "#B0002A"
NOW = LINES[0]
DOWN = LINES[1]
CLOSED = "#DEDEDA"
CHANGEOVER = "#59626E"
BUSY = "#5B93CC"
