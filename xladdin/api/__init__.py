"""The functions that `import xladdin` offers: plain arguments in, a job called, a result out.

Their annotations are left unevaluated, so that help() shows ArrayLike and not all that it means.
"""
