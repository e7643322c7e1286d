"""Synthesis of encoders. Each method runs backwards: it finds gates that un-encode the code.

They leave each stabilizer, and each pair of logical operators, on a qubit of its own. `direct` does
so without a search. `beam` adds gates to lower a score, `weight` for all-to-all connectivity or
`span` for a line, and `direct` finishes any run that sticks. `assembly` then sets the bases and
signs with one-qubit gates, and packs gates that commute into layers.
"""
