"""What figures show beside a comparison's own rows."""
