#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "export/request.hpp"
#include "store/ensemble.hpp"

namespace ombros::exports {

[[nodiscard]] std::vector<std::string> format_names();

struct Summary {
  int64_t parts = 0;  ///< members or storms
  int64_t files = 0;  ///< beside the index and the warnings
  double bytes = 0;
};

using Progress = std::function<void(int64_t finished, int64_t parts)>;

/// Writes all the files of a request and their index, or nothing. `request.format` is one of
/// format_names(). Flags that contradict one another or would have no effect are InputErrors.
Summary write_export(const Ensemble& ensemble, const Request& request, Warnings& warnings,
                     const Progress& progress);

}  // namespace ombros::exports
