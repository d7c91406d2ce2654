"""Instances as delimited text and as workbooks, and the workbook that serves as a template.

May import problem, formats.files and the helpers of formats.instances.
"""
