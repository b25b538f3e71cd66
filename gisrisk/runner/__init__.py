"""The one path that every front end takes: read, bind fields, compute, write. Internal."""
