"""Alembic's entry point. The store passes in its own connection, already inside a transaction."""

from alembic import context

from stepcore.db.models import Base

context.configure(connection=context.config.attributes["connection"], target_metadata=Base.metadata)
context.run_migrations()
