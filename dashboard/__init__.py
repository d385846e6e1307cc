"""All that a person touches: pages, figures and commands."""
