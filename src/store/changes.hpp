#pragma once

#include <string>
#include <vector>

#include "store/format.hpp"

namespace ombros {

/// How the experiment and the inputs of two runs differ, a phrase each: "seed was 1 and is now 2".
/// Top-level keys in `ignored` are passed over.
[[nodiscard]] std::vector<std::string> changes_between(
    const Provenance& before, const Provenance& now, const std::vector<std::string>& ignored = {});

/// The keys in which the stores of one ensemble may differ.
[[nodiscard]] const std::vector<std::string>& member_keys();

/// What an input that is an ensemble is called in Provenance::checksums, in place of its files.
inline constexpr const char* kEnsembleLabel = "(an ensemble)";

/// The SHA-256 of all that decides an ensemble's values: its experiment and its inputs. The stores
/// of a job array share it, whatever their names, and so the links that follow them join too.
[[nodiscard]] std::string ensemble_checksum(const Provenance& provenance);

}  // namespace ombros
