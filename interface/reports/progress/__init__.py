"""The page that a physiotherapist gets back."""
