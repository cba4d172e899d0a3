"""Curves from the results of structural analyses: cloud, stripes and incremental."""
