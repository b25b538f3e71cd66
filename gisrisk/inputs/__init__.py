"""What the runner hands a subject, and what it gets back. Internal."""
