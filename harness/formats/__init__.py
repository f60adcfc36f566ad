"""Users' data files in and out."""
