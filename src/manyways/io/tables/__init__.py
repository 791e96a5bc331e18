"""Tables in CSV, workbooks and Parquet: their cells, their headers, and the edges in their rows."""
