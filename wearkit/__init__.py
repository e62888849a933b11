"""Motion recognition for wearables."""
