"""What a finished fit leaves unexplained or cannot tell, and the words for that."""
