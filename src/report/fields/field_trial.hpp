#pragma once

#include <vector>

#include "report/fields/field_record.hpp"
#include "report/sources/pieces.hpp"

namespace ombros::report {

/// Some observed fields, called cases, and for each piece of the ensemble a simulated field beside
/// every one of them. Both lack the same cells: those not observed, and those that were given.
class FieldTrial {
 public:
  FieldTrial(const ReportInput& input, const FieldRecord& record);

  struct Case {
    FieldSummary summary;
    std::vector<float> depths_mm;  ///< empty where the record keeps only the summary
  };
  [[nodiscard]] Case observed(size_t index) const;
  [[nodiscard]] Case simulated(size_t piece, size_t index) const;

  [[nodiscard]] size_t cases() const { return steps_.size(); }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  /// Whether a member's fields follow one another as days do, rather than being a mere pool.
  [[nodiscard]] bool is_dated() const { return is_dated_; }
  [[nodiscard]] bool has_same_dates() const { return has_same_dates_; }
  [[nodiscard]] Seconds start_of(size_t index) const {
    return record_.time.start_of(steps_[index]);
  }
  /// The consecutive steps from the first case to the last.
  [[nodiscard]] TimeAxis time() const;
  [[nodiscard]] Piece locate(size_t piece, size_t index) const;

 private:
  void pair_by_date(int64_t most_pieces);
  void pair_as_pool(int64_t most_pieces);
  /// Leaves out the cases of which every observed cell was given.
  void drop_given();
  [[nodiscard]] Case masked(std::vector<float> depths_mm, size_t index, int32_t type) const;

  const ReportInput& input_;
  const FieldRecord& record_;
  bool is_dated_;
  bool has_same_dates_ = false;
  std::vector<int64_t> steps_;    ///< of the record, for each case
  std::vector<int64_t> offsets_;  ///< from a piece's first step
  std::vector<Piece> pieces_;
};

}  // namespace ombros::report
