#include "readers/grids/field_reader.hpp"

#include <fmt/format.h>
#include <netcdf.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <tuple>
#include <utility>

#include "core/text.hpp"

namespace ombros {
namespace {

constexpr int64_t kTileValues = 4'000'000;
constexpr int64_t kFloatBytes = sizeof(float);
/// Small slabs are kept up to this much, for a method that jumps between steps.
constexpr int64_t kSmallSlabsBytes = 16'000'000;

}  // namespace

/// The slabs of one box. Each is its tiles one after another, and each tile (time, y, x).
class FieldReader::Slabs {
 public:
  Slabs(const FieldReader& reader, const CellBox& box)
      : reader_(reader), box_(box), tiles_(reader.tiles_of(box)) {
    const int64_t bytes = reader.slab_bytes(box);
    const int64_t all = ceil_div(reader.steps_, reader.chunk_steps_);
    if (bytes <= reader.most_memory_bytes_) {
      held_.assign(std::clamp<int64_t>(kSmallSlabsBytes / bytes, 1, all), -1);
      memory_.resize(std::ssize(held_) * bytes / kFloatBytes);
      return;
    }
    held_.assign(all, -1);
    const char* folder = std::getenv("TMPDIR");
    std::string name = fmt::format("{}/ombros-XXXXXX", folder != nullptr ? folder : "/tmp");
    descriptor_ = mkstemp(name.data());
    if (descriptor_ < 0) refuse_room();
    unlink(name.c_str());
  }
  ~Slabs() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  Slabs(const Slabs&) = delete;
  Slabs& operator=(const Slabs&) = delete;

  [[nodiscard]] const CellBox& box() const { return box_; }

  std::vector<float> field(int64_t index) {
    const int64_t length = reader_.chunk_steps_;
    const int64_t slab = index / length;
    const int64_t slot = slab % std::ssize(held_);
    const bool is_held = std::exchange(held_[slot], -1) == slab;
    std::vector<float> values(box_.nx * box_.ny);
    int64_t at = slot * length * std::ssize(values);
    for (const CellBox& tile : tiles_) {
      const int64_t steps = std::min(length, reader_.steps_ - slab * length);
      if (!is_held) put(at, reader_.read_block(slab * length, steps, tile));
      const std::vector<float> part =
          get(at + index % length * tile.nx * tile.ny, tile.nx * tile.ny);
      for (int64_t row = 0; row < tile.ny; ++row) {
        std::copy_n(&part[row * tile.nx], tile.nx,
                    &values[(tile.row - box_.row + row) * box_.nx + tile.column - box_.column]);
      }
      at += length * tile.nx * tile.ny;
    }
    held_[slot] = slab;
    return values;
  }

 private:
  [[noreturn]] void refuse_room() const {
    reader_.file_->source().fail(fmt::format(
        "is chunked along time, and the temporary folder cannot take the {} of its fields ({}); "
        "set TMPDIR to a folder with room, or cut the study area out with `window`",
        bytes_text(static_cast<double>(reader_.slab_bytes(box_) * std::ssize(held_))),
        strerror(errno)));
  }

  /// Calls pread or pwrite until all is moved.
  void move_all(auto call, auto* bytes, int64_t count, int64_t at) const {
    for (int64_t done = 0; done < count * kFloatBytes;) {
      const ssize_t moved =
          call(descriptor_, bytes + done, count * kFloatBytes - done, at * kFloatBytes + done);
      if (moved <= 0 && errno != EINTR) refuse_room();
      done += std::max<ssize_t>(moved, 0);
    }
  }

  void put(int64_t at, const std::vector<float>& values) {
    if (descriptor_ >= 0)
      return move_all(pwrite, reinterpret_cast<const char*>(values.data()), std::ssize(values), at);
    std::ranges::copy(values, memory_.begin() + at);
  }

  [[nodiscard]] std::vector<float> get(int64_t at, int64_t count) const {
    if (descriptor_ < 0) return {memory_.begin() + at, memory_.begin() + at + count};
    std::vector<float> values(count);
    move_all(pread, reinterpret_cast<char*>(values.data()), count, at);
    return values;
  }

  const FieldReader& reader_;
  CellBox box_;
  std::vector<CellBox> tiles_;
  std::vector<int64_t> held_;  ///< the slab in each slot
  std::vector<float> memory_;
  int descriptor_ = -1;
};

FieldReader::FieldReader(std::shared_ptr<NcFile> file, const NcItem& item, const Axes& axes,
                         int64_t most_memory_bytes)
    : file_(std::move(file)),
      item_(item),
      axes_(axes),
      packing_(item),
      rank_(item.shape().size()),
      most_memory_bytes_(most_memory_bytes) {
  if (axes.time >= rank_) return;
  steps_ = static_cast<int64_t>(item.shape()[axes.time]);
  std::vector<size_t> chunk(rank_);
  int storage = 0;
  if (nc_inq_var_chunking(item.group, item.variable, &storage, chunk.data()) == NC_NOERR &&
      storage == NC_CHUNKED) {
    chunk_steps_ = std::min(steps_, static_cast<int64_t>(chunk[axes.time]));
    chunk_rows_ = static_cast<int64_t>(chunk[axes.y]);
    chunk_columns_ = static_cast<int64_t>(chunk[axes.x]);
  } else if (axes.time > std::min(axes.y, axes.x)) {
    chunk_steps_ = steps_;  // one field is strewn over all of the file
  }
}

FieldReader::~FieldReader() = default;

std::vector<float> FieldReader::read_block(int64_t first, int64_t steps, const CellBox& box) const {
  std::vector<size_t> start(rank_ + 1, 0);  // the last stands in for an absent time
  std::vector<size_t> count(rank_ + 1, 1);
  const size_t time_at = std::min(axes_.time, rank_);
  std::tie(start[time_at], start[axes_.y], start[axes_.x]) = std::tuple(first, box.row, box.column);
  std::tie(count[time_at], count[axes_.y], count[axes_.x]) = std::tuple(steps, box.ny, box.nx);
  const std::vector<double> stored = file_->read(item_, start, count);
  std::vector<int64_t> strides(rank_ + 1, 1);
  for (size_t i = rank_; i-- > 0;) strides[i] = strides[i + 1] * static_cast<int64_t>(count[i + 1]);
  const int64_t column_stride = strides[axes_.x];
  std::vector<float> values(stored.size());
  float* out = values.data();
  for (int64_t step = 0; step < steps; ++step) {
    for (int64_t row = 0; row < box.ny; ++row) {
      const double* in = &stored[step * strides[time_at] + row * strides[axes_.y]];
      for (int64_t column = 0; column < box.nx; ++column)
        *out++ = packing_.unpack(in[column * column_stride]);
    }
  }
  return values;
}

std::vector<CellBox> FieldReader::tiles_of(const CellBox& box) const {
  const int64_t cells = std::max<int64_t>(1, kTileValues / chunk_steps_);
  const int64_t rows = std::max<int64_t>(1, cells / box.nx / chunk_rows_) * chunk_rows_;
  const bool takes_whole_rows = rows * box.nx <= cells;
  const int64_t columns =
      takes_whole_rows ? box.column + box.nx
                       : std::max<int64_t>(1, cells / rows / chunk_columns_) * chunk_columns_;
  std::vector<CellBox> tiles;
  for (int64_t row = box.row; row < box.row + box.ny; row += tiles.back().ny) {
    for (int64_t column = box.column; column < box.column + box.nx; column += tiles.back().nx) {
      tiles.push_back({column, row,
                       std::min(columns - column % columns, box.column + box.nx - column),
                       std::min(rows - row % rows, box.row + box.ny - row)});
    }
  }
  return tiles;
}

int64_t FieldReader::slab_bytes(const CellBox& box) const {
  return chunk_steps_ * box.nx * box.ny * kFloatBytes;
}

std::vector<float> FieldReader::read(int64_t index, const CellBox& box) {
  if (chunk_steps_ == 1) return read_block(index, 1, box);
  const auto holds_box = [&] { return slabs_[0] && slabs_[0]->box() == box; };
  if (!holds_box()) std::swap(slabs_[0], slabs_[1]);
  if (!holds_box()) slabs_[0] = std::make_unique<Slabs>(*this, box);
  return slabs_[0]->field(index);
}

double FieldReader::kept_bytes(const CellBox& box) const {
  auto bytes = static_cast<double>(file_->unpacked_bytes());
  if (chunk_steps_ == 1) return bytes;
  const int64_t slab = slab_bytes(box);
  const int64_t all = slab * ceil_div(steps_, chunk_steps_);
  if (slab <= most_memory_bytes_)
    bytes += static_cast<double>(std::max(slab, std::min(all, kSmallSlabsBytes)));
  // A tile is there as doubles and as floats, and HDF5 holds a chunk packed and unpacked.
  const int64_t chunk = chunk_steps_ * chunk_rows_ * chunk_columns_;
  const int64_t tile = std::min(slab / kFloatBytes, std::max(kTileValues, chunk));
  return bytes + static_cast<double>(kFloatBytes * (3 * tile + 2 * chunk));
}

}  // namespace ombros
