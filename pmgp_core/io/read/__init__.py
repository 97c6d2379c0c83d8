"""Files and objects as edge lists, over one shared decision on what a table is."""
