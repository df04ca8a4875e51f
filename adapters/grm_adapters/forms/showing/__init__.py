"""How forms and results show themselves. Nothing here imports a form."""
