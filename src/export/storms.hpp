#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ombros::exports {

/// A storm or a drought.
struct EventWindow {
  double depth_mm = 0;
  int64_t member = 0;
  int64_t first_step = 0;
};

/// The largest storms in series that arrive piece by piece. The first storm is the window with the
/// most rain. Each next one is the wettest window that keeps its distance from those before it.
/// Windows that are dry or hold a missing value do not count; of equal ones the earliest wins.
///
/// A storm rules out fewer than 2 (window + separation) windows, so the N storms lie among that
/// many times N wettest windows. Only those are kept.
class StormFinder {
 public:
  /// Lengths are in steps; `separation` runs from the end of one window to the start of the next.
  StormFinder(int64_t count, int64_t window, int64_t separation);

  /// How many windows a search keeps.
  [[nodiscard]] static double windows_kept(int64_t count, int64_t window, int64_t separation);

  /// The next steps of a member. Members follow one another.
  void add(int64_t member, std::span<const float> depths_mm);

  /// By falling depth; fewer than were asked for if there are no more.
  [[nodiscard]] std::vector<EventWindow> finish();
  /// The steps that had a value, over all members.
  [[nodiscard]] int64_t known_steps() const { return known_steps_; }

 private:
  void keep_wettest();

  int64_t count_;
  int64_t window_;
  int64_t reach_;  ///< the least distance between the starts of two storms
  size_t kept_;
  std::vector<EventWindow> windows_;
  double threshold_mm_ = 0;
  int64_t known_steps_ = 0;

  int64_t member_ = -1;
  int64_t step_ = 0;
  int64_t known_from_ = 0;
  double total_mm_ = 0;
  std::vector<double> earlier_totals_mm_;  ///< a ring of the totals before the last `window` steps
  size_t slot_ = 0;
};

}  // namespace ombros::exports
