"""The data that the on-board keeps: national values, Train Data and the driver's data (3.18).

The operated system version and the radio networks are kept here too.
"""
