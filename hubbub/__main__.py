import sys

from hubbub.cli.main import main

sys.exit(main())
