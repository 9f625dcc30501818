"""Reading scenarios that were made elsewhere: the AIRG's files, a GOES file, or our Parquet."""
