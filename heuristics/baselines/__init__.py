"""These are the paper's three rivals to MBGA, on the same chromosome, decoder and threads."""
