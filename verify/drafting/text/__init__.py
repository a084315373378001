"""A Document as prose with statements in it, and the words round each."""
