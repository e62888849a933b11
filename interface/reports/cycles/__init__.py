"""The page that `train --task cycle --report` writes."""
