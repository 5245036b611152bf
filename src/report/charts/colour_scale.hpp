#pragma once

#include <string>
#include <vector>

#include "report/charts/axis.hpp"
#include "report/charts/markup.hpp"
#include "report/charts/png.hpp"

namespace ombros::report {

/// Classes of values, coloured from light to dark so that their order shows without any hue.
class ColourScale {
 public:
  /// Equally wide classes. `title` has the unit.
  [[nodiscard]] static ColourScale even(std::string title, Extent values);
  /// Classes that widen from zero upwards, for rain. The first, for nearly none, is white.
  [[nodiscard]] static ColourScale widening(std::string title, double largest);
  /// Widening ones, unless it rained well everywhere.
  [[nodiscard]] static ColourScale for_depths(std::string title, Extent depths);

  /// The index into `palette`. NaN has a grey of its own.
  [[nodiscard]] uint8_t index_of(double value) const;
  [[nodiscard]] const std::vector<Rgb>& palette() const { return palette_; }
  [[nodiscard]] bool is_dark(double value) const;
  /// "#1f78b4".
  [[nodiscard]] std::string css_of(double value) const;
  [[nodiscard]] Html legend() const;

 private:
  ColourScale(std::string title, std::vector<double> breaks);

  std::string title_;
  std::vector<double> breaks_;  ///< between the classes, rising
  std::vector<Rgb> palette_;
};

}  // namespace ombros::report
