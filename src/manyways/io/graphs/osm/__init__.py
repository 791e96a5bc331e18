"""OpenStreetMap extracts: `file` parses, `tags` and `restrictions` interpret, and `read` builds."""
