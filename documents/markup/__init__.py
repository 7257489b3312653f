"""Markup on a PDF: what a shape is, writing shapes as annotations, and reading another program's annotations.

This package runs in the parser's child process, so it imports no Django.
"""
