"""What the GRC block definitions call to generate C++.

GRC pastes a field's Python into C++, where 1/2 is 0. Here it keeps its value, and the flowgraph's
variables stay variables, so that callbacks and parameters still act.
"""

from .fields import cpp_names, cpp_number, cpp_vector

__all__ = ["cpp_names", "cpp_number", "cpp_vector"]
