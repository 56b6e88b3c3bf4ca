"""A study of one site: what imagery it needs, and its record, weather files, yield and report."""

from .plan import SitePlan, plan_site
from .report import site_report

__all__ = ["SitePlan", "plan_site", "site_report"]
