"""Making stored graphs: from files, objects and generators, and from other graphs."""
