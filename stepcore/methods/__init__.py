"""The solution methods: one folder a problem class, one module a method, one registry."""
