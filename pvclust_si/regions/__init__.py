"""The same inference for any hypothesis region H and selective region S."""

from .multiscale import RegionResult, data_pvalues, normal_pvalues
from .null import NullResult, double_bootstrap_pvalues, et_pvalues

__all__ = ["NullResult", "RegionResult", "data_pvalues", "double_bootstrap_pvalues", "et_pvalues", "normal_pvalues"]
