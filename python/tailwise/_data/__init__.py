"""Taking data in: arrays, dates and Dask collections become samples."""
