#pragma once

#include <string>
#include <vector>

#include "report/charts/axis.hpp"
#include "report/charts/markup.hpp"

namespace ombros::report {

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
enum class Ink { blue, green, purple, sky, orange, red, black, grey };

/// The colour of the n-th curve of a chart.
[[nodiscard]] constexpr Ink nth_ink(size_t n) { return static_cast<Ink>(n % 6); }

/// Values drawn in one manner. A NaN leaves a gap.
struct Trace {
  enum class Kind {
    line,
    thin_line,
    dashes,
    band,
    whiskers,
    bars,
    dots,
    specks,
    diamonds,
    crosses
  };

  Kind kind = Kind::line;
  Ink ink = Ink::blue;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> top;        ///< of a band or of whiskers, which rise from `y`
  std::string label;              ///< for the legend, if it is to be there
  std::vector<std::string> tips;  ///< for each marker, shown under the pointer; may be empty
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Trace> traces;  ///< the last is on top
  bool has_diagonal = false;  ///< both axes get one range, and the line y = x
  bool is_wide = false;
  Html badge;  ///< beside the title
};

/// A <figure> with the title, an inline SVG and the legend; nothing if there is nothing to draw.
[[nodiscard]] Html figure_of(const Chart& chart);

/// A small sample of a trace, and its label.
[[nodiscard]] Html legend_entry(Trace::Kind kind, Ink ink, const std::string& label);

/// The style sheet of charts and maps.
[[nodiscard]] std::string_view chart_style();

}  // namespace ombros::report
