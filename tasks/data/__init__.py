"""From files to the arrays that the models take."""
