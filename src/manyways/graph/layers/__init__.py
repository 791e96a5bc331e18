"""Networks from GIS layers of lines, whatever file or library they come from."""
