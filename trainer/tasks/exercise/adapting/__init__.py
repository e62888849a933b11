"""`train --from`: a finished model learns new sets."""
