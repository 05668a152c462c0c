"""Questions, designs and their tests."""
