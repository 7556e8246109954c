"""Any table → the checked matrix: preparation, annotations, and warnings about the data."""
