"""Draw charts for print, on matplotlib. None changes its backend or its rcParams."""
