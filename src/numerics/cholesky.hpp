#pragma once

#include <span>

#include "core/context.hpp"
#include "numerics/matrix.hpp"

namespace ombros {

/// Replaces the lower triangle of a symmetric matrix by L, where L L' is the matrix. The upper
/// triangle is neither read nor changed. False if the matrix is not positive definite.
/// `threads` take its tiles and are polled; the values are the same with and without them.
[[nodiscard]] bool factor_cholesky(Matrix<double>& matrix, Context* threads = nullptr);

/// values = L^-1 values, with the leading part of L that is as large as `values`.
void solve_lower(const Matrix<double>& factor, std::span<double> values);
/// values = L values, likewise.
void multiply_lower(const Matrix<double>& factor, std::span<double> values);

}  // namespace ombros
