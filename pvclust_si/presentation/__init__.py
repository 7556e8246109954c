"""The colours, labels and wording that the figures, the report and the summary share."""
