"""What a worn wall can hold: burst models, piping codes, limit states and their inverses."""
