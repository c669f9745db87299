"""HTTP: routes, schemas, problems and streams."""
