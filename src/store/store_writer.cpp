#include "store/store_writer.hpp"

#include <fcntl.h>

#include <algorithm>
#include <map>

#include "store/files/files.hpp"
#include "store/hdf5.hpp"

namespace ombros {

using hdf5::Handle;

namespace {

/// Open MPI aborts on a long path, and ROMIO takes what stands before a colon for the name of a
/// file system. Such a file is opened from its own folder, through a link with a short name.
Handle open_through_mpi(const std::filesystem::path& file, hid_t access,
                        const std::string& action) {
  namespace fs = std::filesystem;
  constexpr size_t kLongestPlainPath = 100;
  if (file.native().size() <= kLongestPlainPath && file.native().find(':') == std::string::npos) {
    return Handle(H5Fopen(file.c_str(), H5F_ACC_RDWR, access), action);
  }
  // Nothing may throw before H5Fopen, which all ranks must enter; a fault here makes that fail.
  std::error_code ignored;
  const fs::path before = fs::current_path(ignored);
  const std::string link = ".ombros-" + sha256_of_text(file.filename().string()).substr(0, 12);
  fs::current_path(before / file.parent_path(), ignored);
  fs::create_symlink(file.filename(), link, ignored);  // the first rank to come makes it
  const hid_t id = H5Fopen(link.c_str(), H5F_ACC_RDWR, access);
  MPI_Barrier(MPI_COMM_WORLD);
  fs::remove(link, ignored);
  fs::current_path(before, ignored);
  return Handle(id, action);
}

/// Calls write(first, count) for each run of consecutive numbers.
void for_each_sequence(std::vector<int64_t> numbers, const auto& write) {
  std::ranges::sort(numbers);
  for (size_t first = 0, next = 1; first < numbers.size(); first = next++) {
    while (next < numbers.size() && numbers[next] == numbers[next - 1] + 1) ++next;
    write(static_cast<hsize_t>(numbers[first]), hsize_t{next - first});
  }
}

}  // namespace

struct StoreWriter::Handles {
  struct Target {
    std::vector<Dimension> shape;
    Handle type;
    Variable::Type declared;
  };

  explicit Handles(const std::filesystem::path& path)
      : action("write " + path.string()), descriptor(path, O_RDWR) {}

  std::string action;
  Descriptor descriptor;
  Handle file;
  std::map<std::string, Handle> datasets;  ///< opened when first used, by each rank alone
  std::map<std::string, Target> targets;
  std::vector<uint64_t> checksums;  ///< as kPieceChecksums; read when they are first changed

  hid_t dataset(const std::string& name) {
    Handle& handle = datasets[name];
    if (handle < 0) handle = hdf5::open_dataset(file, name);
    return handle;
  }

  void set_marks(std::vector<int64_t> items, int8_t mark) {
    const std::vector<int8_t> marks(items.size(), mark);
    for_each_sequence(std::move(items), [&](hsize_t first, hsize_t count) {
      hdf5::write_box(dataset("progress/done"), H5T_NATIVE_INT8, {first}, {count}, marks.data(),
                      action);
    });
  }

  /// Calls change(piece, its two checksums) for each piece, and writes them.
  void change_checksums(const std::vector<int64_t>& pieces, const auto& change) {
    if (pieces.empty()) return;
    const hid_t table = dataset(kPieceChecksums);
    if (checksums.empty()) {
      const hdf5::Extent extent = hdf5::extent_of(table);
      checksums.resize(2 * extent[0]);
      hdf5::read_box(table, H5T_NATIVE_INT64, {0, 0}, extent, checksums.data());
    }
    for (const int64_t piece : pieces) change(piece, &checksums.at(2 * piece));
    for_each_sequence(pieces, [&](hsize_t first, hsize_t count) {
      hdf5::write_box(table, H5T_NATIVE_INT64, {first, 0}, {count, 2}, &checksums[2 * first],
                      action);
    });
  }
};

StoreWriter::StoreWriter(const std::filesystem::path& file, const Layout& layout, int64_t members,
                         bool shared)
    : handles_(std::make_unique<Handles>(file)) {
  const Handle access = hdf5::file_access();
  // No chunk cache and no sieve buffer: what is written must not wait in memory.
  hdf5::check(H5Pset_cache(access, 0, 0, 0, 1));
  hdf5::check(H5Pset_sieve_buf_size(access, 0));
  if (shared) hdf5::check(H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL));
  for (const Variable& variable : layout.all_variables()) {
    handles_->targets[variable.name] = {layout.shape_of(variable, members),
                                        hdf5::type_of(zeros(variable.type, 0)), variable.type};
  }
  // Last: a rank that threw afterwards would close the file, which all must do together.
  handles_->file = shared ? open_through_mpi(file, access, handles_->action)
                          : Handle(H5Fopen(file.c_str(), H5F_ACC_RDWR, access), handles_->action);
}

StoreWriter::~StoreWriter() = default;

void StoreWriter::write(const Block& block) {
  const auto found = handles_->targets.find(block.variable);
  if (found == handles_->targets.end() ||
      block.values.index() != static_cast<size_t>(found->second.declared)) {
    throw std::logic_error("the layout has no variable " + block.variable + " of this type");
  }
  const Handles::Target& target = found->second;
  check_block(block, target.shape);
  const void* values =
      std::visit([](auto& all) -> const void* { return all.data(); }, block.values);
  hdf5::write_box(handles_->dataset(block.variable), target.type,
                  {block.start.begin(), block.start.end()},
                  {block.count.begin(), block.count.end()}, values, handles_->action);
}

void StoreWriter::sync() const { handles_->descriptor.sync(); }

// A kill between the two writes leaves checksums that count an item twice. The run that resumes
// sees that as damage, and makes the member again.
void StoreWriter::mark_done(std::vector<int64_t> items, const PieceChecksums& their_checksums) {
  std::vector<int64_t> pieces;
  for (const auto& [piece, sum] : their_checksums) pieces.push_back(piece);
  handles_->change_checksums(pieces, [&](int64_t piece, uint64_t* sums) {
    sums[0] += their_checksums.at(piece).values;
    sums[1] += their_checksums.at(piece).coverage;
  });
  handles_->set_marks(std::move(items), 1);
}

void StoreWriter::mark_undone(std::vector<int64_t> items, const std::vector<int64_t>& pieces) {
  handles_->set_marks(std::move(items), 0);
  handles_->change_checksums(pieces, [](int64_t, uint64_t* sums) { sums[0] = sums[1] = 0; });
}

}  // namespace ombros
