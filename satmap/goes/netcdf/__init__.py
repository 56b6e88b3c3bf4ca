"""netCDF files, classic or HDF5 inside, read by byte ranges. Nothing here knows an instrument."""
