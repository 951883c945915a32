"""Copies a baseline into a folder, and later carries the edits of that copy onto today's.

An upgrade is a three-way merge of texts: the `original` that was copied, `yours` and `todays`.
"""
