"""One module for each question a user asks. Studies open no register and write no file.

Private: users import from `geoitu` and `geoitu.itu`.
"""
