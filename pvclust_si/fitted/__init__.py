"""What a fitted ``PvClust`` offers, all read from one result: attributes, questions, figures and files."""
