"""The functions that `import xladdin` offers: plain arguments in, a job called, a result out."""
