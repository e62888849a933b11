"""The page that `train --report` writes for a movement or a repetition model."""
