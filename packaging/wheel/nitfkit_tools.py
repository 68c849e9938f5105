"""The commands of the portable wheel. Each becomes the program of its name that the wheel carries."""
import os
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "nitfkit", "_bundle", "bin", os.path.basename(sys.argv[0]))
    os.execv(program, [program, *sys.argv[1:]])
