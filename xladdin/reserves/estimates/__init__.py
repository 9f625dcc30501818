"""Quick estimates of the tail of one GMDB's loss, after Feng, Jing and Dhaene."""
