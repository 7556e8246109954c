"""Speed and memory, beside R pvclust in the same run."""
