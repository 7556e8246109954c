"""Any table → the checked matrix: its orientation, preparation and annotations."""
