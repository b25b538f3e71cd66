"""What runs in a child process. Nothing else in the service hands a user's file to GDAL."""
