#pragma once

// Which model an experiment asks for, and the keys that contradict that or would have no effect.

#include <string>
#include <string_view>

#include "methods/neyman_scott/plan.hpp"

namespace ombros::neyman_scott {

/// Refuses a key or an input if it is given. `reason` follows "has no effect".
void forbid(const Experiment& experiment, const std::string& key, std::string_view reason);

[[nodiscard]] Origin origin_of(const Experiment& experiment);
[[nodiscard]] Variant variant_of(const Experiment& experiment, const Plan& plan);

/// An option may repeat its value in the earlier fit, so that one file serves for both runs.
void reject_changed_options(const Experiment& experiment, OptionReader& reader);
void reject_idle_options(const Plan& plan, OptionReader& reader);
void demand_one_site(const Experiment& experiment, const Stations& places);

}  // namespace ombros::neyman_scott
