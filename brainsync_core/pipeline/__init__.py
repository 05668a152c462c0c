"""From a study and a question to a comparison, through the result store."""
