"""A clinician's programme: its file, its plan, and fitting it to a model."""
