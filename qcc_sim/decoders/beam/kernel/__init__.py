"""The kernel that follows the likeliest histories of a shot, block by block."""
