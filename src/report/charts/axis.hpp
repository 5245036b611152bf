#pragma once

#include <limits>
#include <string>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros::report {

struct Tick {
  double at = 0;
  std::string label;
};

struct Axis {
  std::string title;  ///< with the unit
  bool is_logarithmic = false;
  bool includes_zero = false;
  std::vector<Tick> ticks;  ///< round numbers if there are none
  bool is_slanted = false;  ///< long labels, which also take the place of the title
};

/// The range of some values.
struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  /// Ignores what is not finite.
  void cover(double value);
  [[nodiscard]] bool is_empty() const { return low > high; }
};

/// 1, 2 or 5 times a power of ten, and at least `least`.
[[nodiscard]] double round_step(double least);

/// An axis of instants in seconds, with ticks at round times, dates or years.
[[nodiscard]] Axis time_axis_of(const Span& span);

/// An axis laid over the pixels from `first` to `last`, with a margin around the data.
class Scale {
 public:
  Scale(const Axis& axis, Extent data, double first, double last, double margin = 0.04);

  /// NaN for a value that the axis cannot show.
  [[nodiscard]] double pixel(double value) const;
  /// Those inside the range whose labels have room, at `label_pixels` for each character.
  [[nodiscard]] std::vector<Tick> ticks(double label_pixels) const;

 private:
  [[nodiscard]] double transformed(double value) const;
  [[nodiscard]] std::vector<Tick> round_ticks() const;

  const Axis& axis_;
  double low_;  ///< after the transform
  double high_;
  double first_;
  double last_;
};

}  // namespace ombros::report
