"""The shape of every request and response. The OpenAPI file is generated from these."""
