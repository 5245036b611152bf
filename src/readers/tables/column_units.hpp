#pragma once

#include <optional>
#include <string_view>

#include "readers/tables/providers.hpp"

namespace ombros {

/// Finds the units of a sheet's columns of rain.
class ColumnUnits {
 public:
  ColumnUnits(const Sheet& sheet, const Provider& provider, Source& source)
      : sheet_(&sheet), provider_(&provider), source_(&source) {}

  /// The input's key, else what the provider, the cells, the header or a title says, else mm.
  [[nodiscard]] RainUnit of(size_t column);

 private:
  std::optional<RainUnit> stated(size_t column);
  std::optional<RainUnit> read_titles();

  const Sheet* sheet_;
  const Provider* provider_;
  Source* source_;
  bool has_read_titles_ = false;
  std::optional<RainUnit> title_unit_;
};

/// The number and the unit of a cell such as "0.4 mm"; the unit is empty if there is none.
[[nodiscard]] std::pair<std::string_view, std::string_view> split_unit(std::string_view cell);

}  // namespace ombros
