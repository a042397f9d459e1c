"""Writing results so that an unfinished run never looks like one."""
