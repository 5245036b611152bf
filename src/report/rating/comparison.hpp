#pragma once

#include <string>
#include <vector>

#include "report/rating/rating.hpp"
#include "report/rating/statistic.hpp"

namespace ombros::report {

/// A statistic of the observations beside that of the members.
struct Comparison {
  Statistic statistic;
  std::string site;  ///< empty if it belongs to no one place
  std::vector<Rated> values;
  bool is_withheld = false;  ///< the fit never saw these observations

  [[nodiscard]] Shares shares() const;
  /// Keeps the numbers and drops the ratings.
  void unrate();
};
using Comparisons = std::vector<Comparison>;

/// Collects the same measures from one simulated record after another.
class Tally {
 public:
  explicit Tally(Measures observed) : observed_(std::move(observed)) {}

  /// Measures like the observed ones, in the same order.
  void add(const Measures& simulated);
  /// How many values a record adds.
  [[nodiscard]] int64_t size() const;
  /// Leaves out statistics of which there is no value at all. With refits, `fits` says which one
  /// made each record, and the spread between the fits is taken out: it would hide a bias.
  [[nodiscard]] Comparisons compare(const std::string& site,
                                    std::span<const int64_t> fits = {}) const;

 private:
  Measures observed_;
  std::vector<std::vector<float>> records_;
};

/// Makes every value NaN, for a record that gives its shape to the members and nothing more.
void blank(Measures& measures);

}  // namespace ombros::report
