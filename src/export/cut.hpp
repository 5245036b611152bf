#pragma once

#include <string>
#include <vector>

#include "export/selection.hpp"

namespace ombros::exports {

/// The rain of one file: a member, or the steps around one of its events.
class Cut {
 public:
  /// `start` moves the time stamps so that the first step starts then. If `gapless_for` names a
  /// format, a missing value is an InputError.
  Cut(const Selection& selection, int64_t member, const TimeAxis::Slice& slice, std::string stem,
      std::optional<Seconds> start, std::string gapless_for);

  /// "member-0007".
  [[nodiscard]] const std::string& stem() const { return stem_; }
  [[nodiscard]] const Ensemble& ensemble() const { return selection_.ensemble; }
  [[nodiscard]] int32_t realization() const { return ensemble().realization(member_); }
  /// As the file is to state them.
  [[nodiscard]] const Periods& periods() const { return periods_; }
  [[nodiscard]] const PlaceMap& map() const { return selection_.map; }

  [[nodiscard]] const Selection& selection() const { return selection_; }
  [[nodiscard]] int64_t member() const { return member_; }
  /// Some of its periods, counted in the selection's.
  [[nodiscard]] TimeAxis::Slice in_selection(int64_t first, int64_t count) const {
    return {slice_.first + first, count};
  }

  /// Hands the rain to `visit` in order, in pieces, as (period, place) in mm. Periods count from 0.
  void stream(const Ensemble::Visitor& visit);

  struct Total {
    double depth_mm = 0;  ///< NaN if a value is missing
    int64_t missing = 0;
  };
  /// Of the last stream: at one place, or in the mean over those that ever have a value.
  [[nodiscard]] Total total(std::optional<int64_t> place) const;

 private:
  void tally(int64_t first, std::span<const float> depths_mm);
  [[noreturn]] void refuse_gap(int64_t period, int64_t place) const;

  const Selection& selection_;
  int64_t member_;
  TimeAxis::Slice slice_;
  std::string stem_;
  std::string gapless_for_;
  Periods periods_;
  std::vector<double> totals_mm_;
  std::vector<uint32_t> missing_;
};

}  // namespace ombros::exports
