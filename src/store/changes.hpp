#pragma once

#include <string>
#include <vector>

#include "store/format.hpp"

namespace ombros {

/// How the experiment and the inputs of two runs differ, a phrase each: "seed was 1 and is now 2".
/// Top-level keys in `ignored` are passed over.
[[nodiscard]] std::vector<std::string> changes_between(
    const Provenance& before, const Provenance& now, const std::vector<std::string>& ignored = {});

}  // namespace ombros
