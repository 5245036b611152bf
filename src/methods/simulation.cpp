#include "methods/simulation.hpp"

#include <algorithm>
#include <stdexcept>

namespace ombros {
namespace {

std::vector<Dimension> place_dimensions(const Places& places) {
  if (const Grid* grid = std::get_if<Grid>(&places)) return {{"y", grid->ny}, {"x", grid->nx}};
  return {{"station", std::ssize(std::get<Stations>(places))}};
}

}  // namespace

int64_t place_count(const Places& places) { return element_count(place_dimensions(places)); }

Values zeros(Variable::Type type, int64_t count) {
  if (type == Variable::Type::int8) return std::vector<int8_t>(count);
  if (type == Variable::Type::int32) return std::vector<int32_t>(count);
  return std::vector<float>(count);
}

std::vector<Variable> Layout::all_variables() const {
  Variable rain{"precipitation", Variable::Type::float32, {"time", "realization"}};
  for (const Dimension& place : place_dimensions(places)) rain.dimensions.push_back(place.name);
  rain.attributes = {{"standard_name", "lwe_thickness_of_precipitation_amount"},
                     {"long_name", "simulated rainfall per step"},
                     {"units", "mm"},
                     {"cell_methods", "time: sum"}};
  std::vector<Variable> all{rain};
  all.insert(all.end(), variables.begin(), variables.end());
  return all;
}

std::vector<Dimension> Layout::shape_of(const Variable& variable, int64_t members) const {
  std::vector<Dimension> known = place_dimensions(places);
  known.push_back({"time", time.count});
  known.push_back({"realization", members});
  known.insert(known.end(), dimensions.begin(), dimensions.end());
  std::vector<Dimension> shape;
  for (const std::string& name : variable.dimensions) {
    const auto found = std::ranges::find(known, name, &Dimension::name);
    if (found == known.end()) {
      throw std::logic_error("variable " + variable.name + " has the unknown dimension " + name);
    }
    shape.push_back(*found);
  }
  return shape;
}

double store_bytes(int64_t steps, double values) {
  constexpr double kFixedBytes = 64e3;
  constexpr double kAxisBytesPerStep = 12;  // time and its two bounds
  return kFixedBytes + kAxisBytesPerStep * static_cast<double>(steps) + 4 * values;
}

void check_block(const Block& block, const std::vector<Dimension>& shape) {
  bool fits = block.start.size() == shape.size() && block.count.size() == shape.size();
  int64_t count = 1;
  for (size_t d = 0; fits && d < shape.size(); ++d) {
    fits = block.start[d] >= 0 && block.start[d] + block.count[d] <= shape[d].size;
    count *= block.count[d];
  }
  if (!fits || count != std::visit([](const auto& all) { return std::ssize(all); }, block.values)) {
    throw std::logic_error("a block does not fit the variable " + block.variable);
  }
}

Sink::Sink(const Places& places) {
  for (const Dimension& place : place_dimensions(places)) place_shape_.push_back(place.size);
}

void Sink::write_steps(std::string variable, int64_t first_step, int64_t member,
                       Block::Data values) {
  int64_t steps = std::visit([](const auto& all) { return std::ssize(all); }, values);
  for (const int64_t size : place_shape_) steps /= size;
  Block block{std::move(variable), {first_step, member}, {steps, 1}, std::move(values)};
  block.start.resize(2 + place_shape_.size(), 0);
  block.count.insert(block.count.end(), place_shape_.begin(), place_shape_.end());
  write(std::move(block));
}

}  // namespace ombros
