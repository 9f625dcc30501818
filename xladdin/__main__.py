"""python -m xladdin"""

from xladdin.cli import main

if __name__ == "__main__":
    main()
