import sys

from xlstock.cli import main

sys.exit(main())
