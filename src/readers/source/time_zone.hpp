#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/setting.hpp"

namespace ombros {

/// The offset from UTC of each of some local times, in the zone that a `timezone` key names. In
/// the hour that comes twice their order decides. For a time that never came, `refuse` gets its
/// index and the complaint, and must throw.
[[nodiscard]] std::vector<int32_t> zone_offsets(
    std::span<const Seconds> local_times, const Setting& key,
    const std::function<void(size_t, const std::string&)>& refuse);

}  // namespace ombros
