#pragma once

#include "export/parts.hpp"

namespace ombros::exports {

/// A part for each storm or drought that is asked for, judged by the mean over the places. The
/// most extreme comes first, or the one nearest to each return period.
[[nodiscard]] std::vector<Part> event_parts(const Selection& selection,
                                            const std::vector<int64_t>& members,
                                            const EventRequest& request, Warnings& warnings);

}  // namespace ombros::exports
