"""The one reader of measured shots: what numpy, pandas, Stim and Qiskit write."""
