#include "store/packing.hpp"

#include <zlib.h>

#include "store/checksums.hpp"
#include "store/hdf5.hpp"

namespace ombros {

using hdf5::check;
using hdf5::Extent;
using hdf5::Handle;

struct StoreChunks::Handles {
  struct Chunked {
    Handle dataset;
    Extent chunk;
    Extent pieces;  ///< chunks along each dimension
    int64_t count = 1;
  };

  /// The dataset of a chunk, and the chunk's corner in it.
  [[nodiscard]] std::pair<hid_t, Extent> locate(int64_t index) const {
    auto variable = chunked.begin();
    for (; index >= variable->count; ++variable) index -= variable->count;
    Extent corner(variable->chunk.size());
    for (auto d = std::ssize(corner) - 1; d >= 0; --d) {
      corner[d] = index % variable->pieces[d] * variable->chunk[d];
      index /= static_cast<int64_t>(variable->pieces[d]);
    }
    return {variable->dataset, corner};
  }

  std::string action;
  Handle file;
  std::vector<Chunked> chunked;
  std::vector<std::string> plain{"progress/done", kPieceChecksums};
};

StoreChunks::StoreChunks(const std::filesystem::path& file, const Layout& layout, bool writable)
    : handles_(std::make_unique<Handles>()) {
  handles_->action = (writable ? "write " : "read ") + file.string();
  const Handle access = hdf5::file_access();
  handles_->file = Handle(H5Fopen(file.c_str(), writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access),
                          handles_->action);
  for (const Variable& variable : layout.all_variables()) {
    Handles::Chunked one{hdf5::open_dataset(handles_->file, variable.name)};
    const Handle creation(H5Dget_create_plist(one.dataset));
    if (H5Pget_layout(creation) != H5D_CHUNKED) {
      handles_->plain.push_back(variable.name);
      continue;
    }
    one.chunk = one.pieces = hdf5::extent_of(one.dataset);
    check(H5Pget_chunk(creation, static_cast<int>(one.chunk.size()), one.chunk.data()));
    for (size_t d = 0; d < one.chunk.size(); ++d) {
      one.pieces[d] = (one.pieces[d] + one.chunk[d] - 1) / one.chunk[d];
      one.count *= static_cast<int64_t>(one.pieces[d]);
    }
    handles_->chunked.push_back(std::move(one));
  }
}

StoreChunks::~StoreChunks() = default;

int64_t StoreChunks::count() const {
  int64_t sum = 0;
  for (const Handles::Chunked& variable : handles_->chunked) sum += variable.count;
  return sum;
}

std::string StoreChunks::read(int64_t chunk) const {
  const auto [dataset, corner] = handles_->locate(chunk);
  hsize_t size = 0;
  check(H5Dget_chunk_storage_size(dataset, corner.data(), &size), handles_->action);
  std::string bytes(size, '\0');
  uint32_t skipped_filters = 0;
#if H5_VERSION_GE(2, 0, 0)
  size_t room = bytes.size();
  check(H5Dread_chunk2(dataset, H5P_DEFAULT, corner.data(), &skipped_filters, bytes.data(), &room),
        handles_->action);
#else
  check(H5Dread_chunk(dataset, H5P_DEFAULT, corner.data(), &skipped_filters, bytes.data()),
        handles_->action);
#endif
  return bytes;
}

void StoreChunks::write(int64_t chunk, const std::string& bytes) {
  const auto [dataset, corner] = handles_->locate(chunk);
  check(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner.data(), bytes.size(), bytes.data()),
        handles_->action);
}

void StoreChunks::finish_from(const StoreChunks& source) {
  for (const std::string& name : handles_->plain) {
    hdf5::write_values(hdf5::open_dataset(handles_->file, name),
                       hdf5::read_values(hdf5::open_dataset(source.handles_->file, name)));
  }
  handles_->chunked.clear();
  handles_->file.close(handles_->action);
}

std::string deflated(const std::string& bytes) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size,
                reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), 1) != Z_OK) {
    throw std::bad_alloc();
  }
  packed.resize(size);
  return packed;
}

}  // namespace ombros
