#include "methods/ds_fields/survey.hpp"

#include <algorithm>

#include "core/bytes.hpp"

namespace ombros::ds_fields {
namespace {

constexpr int64_t kMostItems = 32;  ///< each returns a mask of the grid
constexpr size_t kProfileCells = 1024;

/// The profile of evenly spaced cells, since sorting a large field would cost more than reading it.
std::array<float, Summary::kSlices> profile_of(const std::vector<float>& values) {
  const size_t count = std::clamp<size_t>(values.size(), Summary::kSlices, kProfileCells);
  std::vector<float> roots(count);
  for (size_t i = 0; i < count; ++i) roots[i] = std::sqrt(values[i * values.size() / count]);
  std::ranges::sort(roots);
  std::array<float, Summary::kSlices> profile{};
  for (size_t slice = 0; slice < profile.size(); ++slice) {
    const size_t first = slice * count / profile.size();
    const size_t end = (slice + 1) * count / profile.size();
    for (size_t i = first; i < end; ++i) profile[slice] += roots[i];
    profile[slice] /= static_cast<float>(end - first);
  }
  return profile;
}

}  // namespace

SplitLine SplitLine::of(std::span<const double> ends, const Grid& grid) {
  if (!ends.empty()) return {{ends[0], ends[1]}, {ends[2], ends[3]}};
  return {{grid.x0 - grid.dx / 2, grid.y0 - grid.dy / 2},
          {grid.x(grid.nx) - grid.dx / 2, grid.y(grid.ny) - grid.dy / 2}};
}

Summary Summary::of(std::span<const float> field, const Grid& grid, const SplitLine& line,
                    float dry_mm) {
  std::vector<float> values;
  std::array<double, 2> sums{};
  std::array<double, 2> counts{};
  for (int64_t row = 0; row < grid.ny; ++row) {
    for (int64_t column = 0; column < grid.nx; ++column) {
      const float value = field[row * grid.nx + column];
      if (std::isnan(value)) continue;
      const int side = line.side(grid.x(column), grid.y(row));
      sums[side] += value;
      counts[side] += 1;
      values.push_back(value);
    }
  }
  if (values.empty()) return {};
  const auto cells = static_cast<double>(values.size());
  const auto wet = std::ranges::count_if(values, [&](float value) { return value > dry_mm; });
  return {std::ssize(values),
          static_cast<float>((sums[0] + sums[1]) / cells),
          static_cast<float>(static_cast<double>(wet) / cells),
          {static_cast<float>(sums[0] / counts[0]), static_cast<float>(sums[1] / counts[1])},
          profile_of(values)};
}

float Summary::distance(const Summary& other) const {
  float sum = 0;
  for (int i = 0; i < kSlices; ++i) sum += std::abs(profile[i] - other.profile[i]);
  return sum;
}

Stage Survey::stage(std::string name, const GridStack& stack, TimeAxis::Slice asked, SplitLine line,
                    float dry_mm) {
  const int64_t steps = stack.time().count;
  const int64_t items = std::min(kMostItems, ceil_div(steps, 16));
  return {std::move(name), items, [=, &stack](int64_t item, Context& context) {
            Survey part{.ever_known = std::vector<bool>(stack.grid().cells())};
            for (int64_t step = item * steps / items; step < (item + 1) * steps / items; ++step) {
              context.poll();
              const GridStack::SharedField field = stack.field(step);
              part.steps.push_back(Summary::of(*field, stack.grid(), line, dry_mm));
              if (step < asked.first || step >= asked.first + asked.count) continue;
              for (size_t cell = 0; cell < field->size(); ++cell) {
                if (!std::isnan((*field)[cell])) part.ever_known[cell] = true;
              }
            }
            return to_bytes(part.steps, part.ever_known);
          }};
}

Survey Survey::from(const StageResults& results) {
  Survey whole;
  for (const Bytes& bytes : results.items) {
    Survey part;
    from_bytes(bytes, part.steps, part.ever_known);
    whole.steps.insert(whole.steps.end(), part.steps.begin(), part.steps.end());
    whole.ever_known.resize(part.ever_known.size());
    for (size_t cell = 0; cell < part.ever_known.size(); ++cell) {
      if (part.ever_known[cell]) whole.ever_known[cell] = true;
    }
  }
  return whole;
}

}  // namespace ombros::ds_fields
