// Leaves pybind11's ABI identifier in a binary, where Dependencies.cmake reads it.
#include <pybind11/detail/internals.h>

#include <cstdio>

int main() { return std::puts(PYBIND11_INTERNALS_ID); }
