"""`verify --formal`: the proofs in Coq, and the untrusted Python that hands them a certificate."""
