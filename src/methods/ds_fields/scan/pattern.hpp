#pragma once

#include <cstdint>
#include <vector>

#include "methods/ds_fields/scan/tiles.hpp"

namespace ombros::ds_fields {

/// A rain code holds the class (dry, wet, extreme) above 13 bits of amount. It rises with the
/// rain, and codes of different classes lie at least 2^13 apart.
inline constexpr int kAmountBits = 13;
inline constexpr Code kAmountMask = (1U << kAmountBits) - 1;

/// An informed cell near the one being simulated.
struct Neighbour {
  int rows = 0;  ///< the lag
  int columns = 0;
  Code code = 0;
};

/// A cell of one of the pooled images.
struct Candidate {
  int image = -1;  ///< negative for none
  int row = 0;
  int column = 0;
  bool operator==(const Candidate&) const = default;
};

/// The cells from the first to the last row and column.
struct Box {
  int first_row = 0;
  int last_row = 0;
  int first_column = 0;
  int last_column = 0;

  [[nodiscard]] bool contains(int row, int column) const {
    return row >= first_row && row <= last_row && column >= first_column && column <= last_column;
  }
};

/// All that a scan needs to know about the cell being simulated. A variable's budget is the summed
/// difference, in codes or mismatches, at which its distance equals its threshold.
struct Pattern {
  std::vector<Neighbour> rain;  ///< nearest first; amount and class each use the first few
  int amounts = 0;
  int classes = 0;
  std::vector<Neighbour> elevation;
  float amount_budget = 1;
  float class_budget = 1;
  float elevation_budget = 1;

  Box window;  ///< candidates whose every lag lands inside the image
  float scan_fraction = 1;
  uint32_t key = 0;  ///< decides which candidates are scanned, and in which order
};

}  // namespace ombros::ds_fields
