"""Reading and writing: problem and plan documents, and the plugins that stand for file formats."""

from .formats import PlanReader, Reader, Roads, Writer

__all__ = ["PlanReader", "Reader", "Roads", "Writer"]
