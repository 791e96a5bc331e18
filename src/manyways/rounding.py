"""The margins that allow for the rounding of 64-bit floats, each as a fraction of a magnitude.

One operation errs by up to 1.1e-16 of its result, and the errors of a sum grow with its number of
terms. These margins keep a bound true, and keep a search from taking rounding for progress. Those
for our own sums are below `limits.TOLERANCE`, which decides when two of the user's weights tie.
"""

# A result that comes from a handful of operations, such as one product or one reduced cost.
OPERATION_ERROR = 1e-15
# Two orders of adding the same terms, such as a route's length from its start and from its end.
REORDERING_ERROR = 1e-14
# A sum over the elements of one solution, as a fraction of the magnitudes of its terms. Lagrangian
# values that differ by less tie, and so do costs whose terms cancel.
SUM_ERROR = 1e-13
# A total over a whole set or all elements: a score or a bound. A bound is widened by this much, and
# a score must rise by more to count as better.
TOTAL_ERROR = 1e-12
# A difference of two such totals that decides which solutions a search may leave out.
PRUNING_ERROR = 1e-11
# A distance from the user's own function, or from a metric with a root or an arc cosine. Such a
# formula leaves this much where the true distance is 0.
USER_DISTANCE_ERROR = 1e-7
# A long sum in 32-bit floats, 32 units in their last place. It is allowed for in every matrix of
# distances, because a matrix loses its type in a list or a file, and keeps its errors.
SINGLE_PRECISION_ERROR = 32 * 2.0**-23
