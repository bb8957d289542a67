"""MBGA and its rivals share this chromosome, with its decoder, operators and threads."""
