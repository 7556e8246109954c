"""The paper's tables and figures, and the calibration study. The library never imports this package."""
