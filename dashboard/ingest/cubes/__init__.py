"""Reads W3C RDF Data Cubes. Nothing that they name is ever fetched."""
