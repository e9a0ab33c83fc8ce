from projections.api import *  # noqa: F403
