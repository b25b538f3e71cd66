"""What only the QGIS desktop has: the menu, the panel and the dialogs."""
