#include "methods/meta_gaussian/simulate/member_writer.hpp"

#include <algorithm>

#include "statistics/aggregation.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kPieceValues = 8'000'000;
constexpr int64_t kTileColumns = 768;
constexpr int64_t kTileRows = 256;
constexpr int64_t kBlockValues = 1'000'000;

/// Conditioning a piece costs as much as the whole event, however short the piece is.
int64_t piece_steps(const Plan& plan) {
  const int64_t readings = plan.conditions ? plan.conditions->steps() : 0;
  return std::max<int64_t>(2048, readings * plan.gauge_step / plan.step);
}

}  // namespace

MemberWriter::MemberWriter(const Plan& plan, bool is_whole, Warnings& warnings)
    : plan_(plan),
      grid_(std::get_if<Grid>(&plan.places.simulated)),
      outputs_per_piece_(is_whole ? plan.output.count
                                  : std::clamp<int64_t>(piece_steps(plan) / plan.steps_per_output(),
                                                        1, plan.output.count)) {
  const int64_t rows = grid_ != nullptr ? grid_->ny : 1;
  const int64_t columns = place_count(plan.places.simulated) / rows;
  const int64_t points =
      std::max<int64_t>(1, kPieceValues / (outputs_per_piece_ * plan.steps_per_output()));
  const int64_t width = is_whole ? columns : std::min({columns, kTileColumns, points});
  const int64_t height = is_whole ? rows : std::min(kTileRows, points / width);
  for (int64_t row = 0; row < rows; row += height) {
    for (int64_t column = 0; column < columns; column += width) {
      tiles_.push_back(
          {row, std::min(height, rows - row), column, std::min(width, columns - column)});
    }
  }
  if (plan.places.catchments.empty()) return;
  means_.emplace(plan.places.catchments, *grid_, std::span<const float>{}, warnings);
  std::erase_if(tiles_, [&](const Tile& tile) { return shares_in(tile).empty(); });
}

double MemberWriter::values() const {
  double points = 0;
  for (const Tile& tile : tiles_) points += static_cast<double>(tile.size());
  return points * static_cast<double>(plan_.steps());
}

double MemberWriter::values_in_piece() const {
  return static_cast<double>(tiles_.front().size() * outputs_per_piece_ * plan_.steps_per_output());
}

Lattice MemberWriter::lattice_of(const Tile& tile) const {
  Lattice lattice;
  for (int64_t column = tile.column; column < tile.column + tile.columns; ++column) {
    if (grid_ != nullptr) {
      lattice.columns_m.push_back({plan_.frame(grid_->x(column), 0).x, 0});
    } else {
      const Station& station = std::get<Stations>(plan_.places.simulated)[column];
      lattice.columns_m.push_back(plan_.frame(station.x, station.y));
    }
  }
  lattice.rows_m.resize(tile.rows);
  for (int64_t row = 0; grid_ != nullptr && row < tile.rows; ++row) {
    lattice.rows_m[row] = plan_.frame(0, grid_->y(tile.row + row)).y;
  }
  return lattice;
}

std::vector<MemberWriter::Share> MemberWriter::shares_in(const Tile& tile) const {
  std::vector<Share> shares;
  for (int64_t catchment = 0; catchment < std::ssize(means_->stations()); ++catchment) {
    for (const CellShare& share : means_->shares(catchment)) {
      const int64_t row = share.cell / grid_->nx - tile.row;
      const int64_t column = share.cell % grid_->nx - tile.column;
      if (row < 0 || row >= tile.rows || column < 0 || column >= tile.columns) continue;
      shares.push_back({row * tile.columns + column, catchment, share.share});
    }
  }
  return shares;
}

std::vector<float> MemberWriter::output_depths(const Member& member, size_t tile,
                                               const Steps& outputs, Context& context) const {
  const int64_t parts = plan_.steps_per_output();
  const Steps steps{plan_.first_step + outputs.first * parts, outputs.count * parts};
  std::vector<float> depths =
      member.depths_mm(lattice_of(tiles_[tile]), steps, static_cast<int64_t>(tile), context);
  if (parts == 1) return depths;
  return aggregate(depths, parts, tiles_[tile].size());
}

void MemberWriter::write_tile(const Tile& tile, const Steps& outputs, int64_t index,
                              std::span<const float> depths_mm, Sink& sink) const {
  const int64_t length = ceil_div(kBlockValues, tile.size());
  for (int64_t done = 0; done < outputs.count; done += length) {
    const int64_t count = std::min(length, outputs.count - done);
    const auto part = depths_mm.subspan(done * tile.size(), count * tile.size());
    Block block{"precipitation",
                {outputs.first + done, index, tile.column},
                {count, 1, tile.columns},
                std::vector<float>(part.begin(), part.end())};
    if (grid_ != nullptr) {
      block.start.insert(block.start.begin() + 2, tile.row);
      block.count.insert(block.count.begin() + 2, tile.rows);
    }
    sink.write(std::move(block));
  }
}

void MemberWriter::write_means(const Member& member, const Steps& outputs, int64_t index,
                               Context& context, Sink& sink) const {
  const int64_t catchments = std::ssize(means_->stations());
  std::vector<double> means(outputs.count * catchments);
  for (size_t tile = 0; tile < tiles_.size(); ++tile) {
    const std::vector<float> depths = output_depths(member, tile, outputs, context);
    const std::vector<Share> shares = shares_in(tiles_[tile]);
    for (int64_t t = 0; t < outputs.count; ++t) {
      const float* field = &depths[t * tiles_[tile].size()];
      for (const Share& share : shares) {
        means[t * catchments + share.catchment] += share.weight * field[share.point];
      }
    }
  }
  sink.write_rain(outputs.first, index, {means.begin(), means.end()});
}

void MemberWriter::write(const Member& member, int64_t index, Context& context, Sink& sink) const {
  for (int64_t first = 0; first < plan_.output.count; first += outputs_per_piece_) {
    const Steps outputs{first, std::min(outputs_per_piece_, plan_.output.count - first)};
    if (means_) {
      write_means(member, outputs, index, context, sink);
      continue;
    }
    for (size_t tile = 0; tile < tiles_.size(); ++tile) {
      write_tile(tiles_[tile], outputs, index, output_depths(member, tile, outputs, context), sink);
    }
  }
}

}  // namespace ombros::meta_gaussian
