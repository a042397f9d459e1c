"""One record of options for each study, and one request for each job. Free of heavy imports, to keep --help quick.

Private: users import from `geoitu` and `geoitu.itu`.
"""
