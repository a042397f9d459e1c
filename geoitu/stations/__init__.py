"""What a site and a terminal are: validated records and presets."""
