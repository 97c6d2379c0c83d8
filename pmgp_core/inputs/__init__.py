"""Files and objects as edge lists, over one shared choice of columns."""
