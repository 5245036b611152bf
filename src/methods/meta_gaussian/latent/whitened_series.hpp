#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "methods/meta_gaussian/latent/vecchia_pattern.hpp"
#include "numerics/matrix.hpp"

namespace ombros::meta_gaussian {

/// The first `steps` columns of a matrix that is (gauge, step), as (step, gauge).
[[nodiscard]] std::vector<double> by_step(const Matrix<double>& series, int64_t steps);

/// Latent values z with their standardised regression errors e = R z. Under the approximation the
/// errors are independent and standard normal, so z has the sparse precision Q = R'R.
class WhitenedSeries {
 public:
  explicit WhitenedSeries(const VecchiaPattern& pattern);

  /// (gauge, step). After writing to it, call `set_parameters` or `whiten`.
  [[nodiscard]] Matrix<double>& values() { return values_; }
  [[nodiscard]] const Matrix<double>& values() const { return values_; }
  [[nodiscard]] Matrix<double>& errors() { return errors_; }
  /// Takes the values as (step, gauge).
  void assign(std::span<const double> all);

  /// Solves the regressions and whitens the values. False where a covariance is singular.
  [[nodiscard]] bool set_parameters(const Parameters& parameters, Context& context);
  void whiten(Context& context);
  /// sum of log R_ii - e'e / 2 - N log(2 pi) / 2.
  [[nodiscard]] double log_density(Context& context) const;

  /// R times other series, at one gauge for the steps from `first` to `end`. `series[g][0]` and
  /// `result[0]` belong to the step `first`. Both are used up to kKernelBatch steps past the end.
  void filter(int64_t gauge, Rows<const double> series, int64_t first, int64_t end,
              double* result) const;

  /// The column of R that belongs to one value.
  struct Column {
    double* value;
    double* errors;
    std::span<const int32_t> offsets;  ///< into `errors`
    const double* weights;
    double precision;  ///< Q_ii

    /// (Q z)_i. Given the others, z_i is normal with the mean z_i - slope / Q_ii.
    [[nodiscard]] double slope() const;
    void move(double change) const;
  };
  /// Must come between `set_parameters` and `column`. Most proposals never need it.
  void collect_columns();
  /// The standard deviation of a gauge's value given all others, away from the ends of the event.
  [[nodiscard]] double usual_spread(int64_t gauge) const {
    return 1 / std::sqrt(steady_[gauge].precision);
  }
  /// It may point into `scratch`. It touches the errors of kLongestLag later steps.
  [[nodiscard]] Column column(int64_t gauge, int64_t step, std::vector<double>& scratch);

 private:
  [[nodiscard]] bool solve_batch(int64_t batch);
  /// Near the start the tiers differ, and near the end later steps are missing.
  [[nodiscard]] Column edge_column(Column column, int64_t gauge, int64_t step,
                                   std::vector<double>& scratch) const;
  [[nodiscard]] const double& weight(int64_t gauge, int64_t tier, int64_t slot) const {
    return weights_[gauge / kSideBySide]
                   [(tier * pattern_->size + slot) * kSideBySide + gauge % kSideBySide];
  }

  const VecchiaPattern* pattern_;
  int64_t steps_;
  Matrix<double> values_;
  Matrix<double> errors_;
  std::vector<double> covariances_;    ///< the pattern's table
  Matrix<double> weights_;             ///< Regressions::weights of each batch
  std::vector<double> log_diagonals_;  ///< by batch: the sum of log R_ii
  /// By gauge: its column away from both ends of the event.
  struct SteadyColumn {
    std::vector<int32_t> offsets;
    std::vector<int32_t> places;  ///< in `weights_`, for the first tier
    std::vector<double> weights;
    double precision = 0;
  };
  std::vector<SteadyColumn> steady_;
};

inline WhitenedSeries::Column WhitenedSeries::column(int64_t gauge, int64_t step,
                                                     std::vector<double>& scratch) {
  const SteadyColumn& steady = steady_[gauge];
  const Column column{&values_[gauge][step], errors_[0] + step, steady.offsets,
                      steady.weights.data(), steady.precision};
  const bool is_steady = step >= kLongestLag && step + kLongestLag < steps_;
  return is_steady ? column : edge_column(column, gauge, step, scratch);
}

inline double WhitenedSeries::Column::slope() const {
  std::array<double, 4> sums{};  // apart, so that the additions overlap
  for (size_t i = 0; i < offsets.size(); i += sums.size()) {
    for (size_t k = 0; k < sums.size(); ++k) sums[k] += weights[i + k] * errors[offsets[i + k]];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

inline void WhitenedSeries::Column::move(double change) const {
  *value += change;
  for (size_t i = 0; i < offsets.size(); i += 4) {
    for (size_t k = i; k < i + 4; ++k) errors[offsets[k]] += weights[k] * change;
  }
}

}  // namespace ombros::meta_gaussian
