"""Building xladdin.xlam from text: the ribbon and the VBA that calls Python."""
