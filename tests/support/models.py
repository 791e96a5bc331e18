"""Small models for the tests of `milp`."""

import highspy
import numpy as np
from scipy.sparse import csr_array

# Two of four sites, for 6, 7 (four ways) or 8, and half a unit of stock.
SITES_LP = """\
Minimize
 cost: 3 open_a + 3 open_b + 4 open_c + 4 open_d + 2 stock
Subject To
 two: open_a + open_b + open_c + open_d = 2
 keep: stock >= 0.5
Binary
 open_a open_b open_c open_d
End
"""


def highs_model(cost, rows, most, maximize=False):
    """Binary x with rows @ x <= most."""
    size, model = len(cost), highspy.HighsLp()
    matrix = csr_array(np.array(rows, float).reshape(len(most), size))
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = cost, [0] * size, [1] * size
    model.row_lower_, model.row_upper_ = [-np.inf] * len(most), most
    model.integrality_ = [highspy.HighsVarType.kInteger] * size
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    if maximize:
        model.sense_ = highspy.ObjSense.kMaximize
    return model
