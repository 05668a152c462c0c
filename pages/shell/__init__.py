"""What surrounds every page: navigation, the address, the sidebar, styles and scripts."""
