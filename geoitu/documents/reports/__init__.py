"""Reports to file with an application: what each says, and how it is set as HTML or PDF."""
