"""The GIS formats that hold layers of lines: GeoPackage, Shapefile, GeoJSON and GeoParquet."""
