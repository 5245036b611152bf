#pragma once

#include <optional>
#include <vector>

#include "methods/meta_gaussian/plan.hpp"
#include "methods/meta_gaussian/simulate/member.hpp"
#include "methods/shared/area_means.hpp"

namespace ombros::meta_gaussian {

/// Writes members in pieces of bounded size: a tile of the places over a stretch of the period.
/// The pieces are long in time because conditioning works on the series of each point.
class MemberWriter {
 public:
  /// With `is_whole` a member is one piece.
  MemberWriter(const Plan& plan, bool is_whole, Warnings& warnings);

  /// The values that are simulated for a member, and the most of them at one time.
  [[nodiscard]] double values() const;
  [[nodiscard]] double values_in_piece() const;

  void write(const Member& member, int64_t index, Context& context, Sink& sink) const;

 private:
  /// Stations are one row.
  struct Tile {
    int64_t row = 0;
    int64_t rows = 0;
    int64_t column = 0;
    int64_t columns = 0;
    [[nodiscard]] int64_t size() const { return rows * columns; }
  };
  /// The weight of a tile's point in a catchment's mean.
  struct Share {
    int64_t point;
    int64_t catchment;
    double weight;
  };
  [[nodiscard]] Lattice lattice_of(const Tile& tile) const;
  [[nodiscard]] std::vector<Share> shares_in(const Tile& tile) const;
  [[nodiscard]] std::vector<float> output_depths(const Member& member, size_t tile,
                                                 const Steps& outputs, Context& context) const;
  void write_tile(const Tile& tile, const Steps& outputs, int64_t index,
                  std::span<const float> depths_mm, Sink& sink) const;
  void write_means(const Member& member, const Steps& outputs, int64_t index, Context& context,
                   Sink& sink) const;

  const Plan& plan_;
  const Grid* grid_;
  int64_t outputs_per_piece_;
  std::vector<Tile> tiles_;
  std::optional<AreaMeans> means_;
};

}  // namespace ombros::meta_gaussian
