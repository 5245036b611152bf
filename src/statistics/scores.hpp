#pragma once

#include <span>

namespace ombros {

/// The continuous ranked probability score E|X - y| - E|X - X'| / 2 of members in rising order.
/// For one member it is the absolute error.
[[nodiscard]] double crps_of_sorted(std::span<const double> members, double observed);

}  // namespace ombros
