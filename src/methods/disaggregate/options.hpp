#pragma once

#include "core/options.hpp"

namespace ombros::disaggregate {

struct Options {
  int64_t neighbours = 0;
  bool follows_idf = false;
  bool borrows_seasons = false;
};

Options read_options(OptionReader& reader);

}  // namespace ombros::disaggregate
