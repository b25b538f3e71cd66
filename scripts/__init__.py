"""Builders of the plugin, the samples and the reference pages."""
