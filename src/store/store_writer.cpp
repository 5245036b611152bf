#include "store/store_writer.hpp"

#include <fcntl.h>

#include <algorithm>
#include <map>

#include "store/files/files.hpp"
#include "store/hdf5.hpp"

namespace ombros {

using hdf5::Handle;

struct StoreWriter::Handles {
  struct Target {
    std::vector<Dimension> shape;
    Handle dataset;
    Handle type;
    Variable::Type declared;
  };

  explicit Handles(const std::filesystem::path& path)
      : action("write " + path.string()), descriptor(path, O_RDWR) {}

  std::string action;
  Descriptor descriptor;
  Handle file;
  Handle done;
  std::map<std::string, Target> targets;
};

StoreWriter::StoreWriter(const std::filesystem::path& file, const Layout& layout, int64_t members,
                         bool shared)
    : handles_(std::make_unique<Handles>(file)) {
  const Handle access = hdf5::file_access();
  // No chunk cache and no sieve buffer: what is written must not wait in memory.
  hdf5::check(H5Pset_cache(access, 0, 0, 0, 1));
  hdf5::check(H5Pset_sieve_buf_size(access, 0));
  if (shared) hdf5::check(H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL));
  handles_->file = Handle(H5Fopen(file.c_str(), H5F_ACC_RDWR, access), handles_->action);
  handles_->done = hdf5::open_dataset(handles_->file, "progress/done");
  for (const Variable& variable : layout.all_variables()) {
    handles_->targets[variable.name] = {layout.shape_of(variable, members),
                                        hdf5::open_dataset(handles_->file, variable.name),
                                        hdf5::type_of(zeros(variable.type, 0)), variable.type};
  }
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
  hdf5::write_box(target.dataset, target.type, {block.start.begin(), block.start.end()},
                  {block.count.begin(), block.count.end()}, values, handles_->action);
}

void StoreWriter::sync() const { handles_->descriptor.sync(); }

void StoreWriter::mark_done(std::vector<int64_t> items) {
  std::ranges::sort(items);
  const std::vector<int8_t> ones(items.size(), 1);
  for (size_t first = 0, next = 1; first < items.size(); first = next++) {
    while (next < items.size() && items[next] == items[next - 1] + 1) ++next;
    hdf5::write_box(handles_->done, H5T_NATIVE_INT8, {static_cast<hsize_t>(items[first])},
                    {next - first}, ones.data(), handles_->action);
  }
}

}  // namespace ombros
