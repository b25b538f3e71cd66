"""What runs in a worker process. Nothing else in the service hands a user's file to GDAL."""
