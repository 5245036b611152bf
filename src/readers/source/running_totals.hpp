#pragma once

#include <map>
#include <optional>

#include "readers/source/source.hpp"

namespace ombros {

/// Tells running totals from the rain of each step, by how neighbouring values differ. Rain falls
/// as often as it rises. A total only rises or holds, except where it starts again.
class TotalsEvidence {
 public:
  /// Packing moves a total that holds by up to this.
  static constexpr float kNoiseMm = 0.002F;

  /// `is_suspected`: the file is of a kind that often holds running totals, so less will do.
  TotalsEvidence(Seconds step, bool is_suspected) : step_(step), is_suspected_(is_suspected) {}

  /// Two neighbouring values in mm, the later of which belongs to the step from `start`.
  void add(Seconds start, float before, float after) {
    if (before > kNoiseMm || after > kNoiseMm) add_wet(start, before, after);
  }

  /// Whether more pairs could no longer show running totals.
  [[nodiscard]] bool rules_them_out() const;
  /// Whether the total starts again with this step, as it does at this time of every day.
  [[nodiscard]] bool restarts_at(Seconds start) const;

  /// The input's `cumulative`, else whether the values leave no doubt. If they leave some, `what`
  /// is refused, unless `is_lenient`. It says what it decided.
  [[nodiscard]] bool decide(Source& source, const SourceFile& file, std::string_view what,
                            bool is_lenient = false) const;

 private:
  struct Counts {
    int64_t rises = 0;
    int64_t holds = 0;
    int64_t falls = 0;
    int64_t drops = 0;      ///< falls to half or less
    int64_t wet_rises = 0;  ///< rises from above zero
  };

  void add_wet(Seconds start, float before, float after);
  /// The falls that no restart every 3, 6, 12 or 24 hours explains.
  [[nodiscard]] int64_t stray_falls() const;

  Seconds step_;
  bool is_suspected_;
  Counts all_;
  std::map<Seconds, Counts> by_time_of_day_;
};

/// The input's `cumulative`, if it is given.
[[nodiscard]] std::optional<bool> given_cumulative(Source& source);

/// ERA5 gives one hour's rain at any time that is asked for, and ERA5-Land that since midnight.
/// Refuses or warns where such values, more than an hour apart, would pass for whole steps.
void check_ecmwf_steps(Seconds step, Seconds first_start, Source& source, const SourceFile& file);

}  // namespace ombros
