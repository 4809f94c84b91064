"""The record as PDF, workbook and CSV."""
