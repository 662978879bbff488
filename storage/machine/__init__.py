"""Memory, threads, limits and compiled kernels: all that the checker needs of a machine."""

from .address_space import economise

economise()  # every way into the program passes here before it imports numpy
