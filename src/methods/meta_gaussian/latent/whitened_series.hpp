#pragma once

#include <span>
#include <vector>

#include "methods/meta_gaussian/latent/vecchia_pattern.hpp"
#include "numerics/matrix.hpp"

namespace ombros::meta_gaussian {

/// Latent values z with their standardised regression errors e = R z. Under the approximation the
/// errors are independent and standard normal, so z has the sparse precision Q = R'R.
class WhitenedSeries {
 public:
  explicit WhitenedSeries(const VecchiaPattern& pattern);

  /// (gauge, step). After writing to it, call `set_parameters` or `whiten`.
  [[nodiscard]] Matrix<double>& values() { return values_; }
  [[nodiscard]] const Matrix<double>& values() const { return values_; }
  [[nodiscard]] Matrix<double>& errors() { return errors_; }
  /// Takes and gives the values as (step, gauge).
  void assign(std::span<const double> by_step);
  [[nodiscard]] std::vector<double> by_step() const;

  /// Solves the regressions and whitens the values. False where a covariance is singular.
  [[nodiscard]] bool set_parameters(const Parameters& parameters, Context& context);
  void whiten(Context& context);
  /// sum of log R_ii - e'e / 2 - N log(2 pi) / 2.
  [[nodiscard]] double log_density() const;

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
  /// It may point into `scratch`. It touches the errors of kLongestLag later steps.
  [[nodiscard]] Column column(int64_t gauge, int64_t step, std::vector<double>& scratch);

 private:
  [[nodiscard]] bool solve_batch(int64_t batch);
  void whiten_batch(int64_t batch);
  [[nodiscard]] double weight(int64_t gauge, int64_t tier, int64_t slot) const {
    return weights_[gauge / kSideBySide]
                   [(tier * pattern_->size + slot) * kSideBySide + gauge % kSideBySide];
  }
  void collect_steady_column(int64_t gauge);

  const VecchiaPattern* pattern_;
  int64_t steps_;
  Matrix<double> values_;
  Matrix<double> errors_;
  std::vector<double> covariances_;  ///< the pattern's table
  Matrix<double> weights_;           ///< Regressions::weights of each batch
  /// By gauge: its column away from both ends of the event.
  struct SteadyColumn {
    std::vector<int32_t> offsets;
    std::vector<double> weights;
    double precision = 0;
  };
  std::vector<SteadyColumn> steady_;
};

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
