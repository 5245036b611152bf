#pragma once

#include <string>
#include <utility>
#include <vector>

#include "export/selection.hpp"

namespace ombros::exports {

/// Columns of index.csv by name, in order, each with a finished cell.
using IndexRow = std::vector<std::pair<std::string, std::string>>;

/// What goes into one file of an export, and what the index says of it beyond the usual.
struct Part {
  std::string stem;
  int64_t member = 0;
  TimeAxis::Slice periods;
  IndexRow columns;
};

/// A part for each member.
[[nodiscard]] std::vector<Part> whole_members(const Selection& selection,
                                              const std::vector<int64_t>& members);

/// A number for the index, in seven digits; empty for NaN.
[[nodiscard]] std::string number_cell(double number);

}  // namespace ombros::exports
