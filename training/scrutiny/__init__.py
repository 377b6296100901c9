"""The network that weighs the evidence along a finished trace."""
