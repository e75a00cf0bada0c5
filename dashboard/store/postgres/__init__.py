"""The store for a disk that gets wiped: PostgreSQL has everything, and the files are a cache."""
