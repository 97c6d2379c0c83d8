"""The two engines, local and Spark, behind one protocol that names no problem."""
