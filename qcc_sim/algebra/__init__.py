"""GF(2), GF(4) and GF(2^m): packed polynomials, Paulis and linear algebra."""
