"""Splits GIVEN_ARGS as a shell would, and writes each word with a zero byte after it."""

import os
import shlex
import sys

if __name__ == "__main__":
    try:
        words = shlex.split(os.environ["GIVEN_ARGS"])
    except ValueError as error:
        sys.exit(f"ARGS={os.environ['GIVEN_ARGS']} is not valid: {str(error).lower()}")
    sys.stdout.buffer.write(b"".join(os.fsencode(word) + b"\0" for word in words))
