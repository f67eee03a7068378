from .extension import setup

__all__ = ["setup"]
