"""What we keep in the database: claiming, writing, reading back and clearing it."""
