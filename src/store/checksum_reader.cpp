#include "store/checksum_reader.hpp"

#include <sstream>

#include "store/netcdf_group.hpp"

namespace ombros {

ChecksumReader::ChecksumReader(hid_t file) {
  if (H5Aexists(file, kChecksumsAttribute) <= 0) return;
  const Array table = hdf5::read_array(file, kPieceChecksums);
  std::istringstream variables(text_attribute(table.attributes, "variables"));
  for (std::string name; std::getline(variables, name);) {
    pieces_.append(name, hdf5::dimensions_of(hdf5::open_dataset(file, name), name));
  }
  sums_ = table.as<int64_t>();
  if (std::ssize(sums_) != 2 * pieces_.count()) {
    throw std::runtime_error("its variables have other sizes than their checksums");
  }
  has_passed_.resize(pieces_.count());
  const Array names = hdf5::read_array(file, kArrayNames);
  const Array checksums = hdf5::read_array(file, kArrayChecksums);
  for (size_t i = 0; i < names.as<std::string>().size(); ++i) {
    arrays_[names.as<std::string>()[i]] = checksums.as<int64_t>().at(i);
  }
}

bool ChecksumReader::is_written_once(int64_t piece) const {
  return static_cast<uint64_t>(sums_[2 * piece + 1]) == pieces_.piece(piece).coverage;
}

bool ChecksumReader::is_intact(int64_t piece, hid_t dataset) {
  if (has_passed_[piece]) return true;
  Block block = pieces_.piece(piece).box;
  const hdf5::Extent start(block.start.begin(), block.start.end());
  const hdf5::Extent count(block.count.begin(), block.count.end());
  const auto read_as = [&]<typename T>(T) {
    std::vector<T> values(H5Sget_simple_extent_npoints(hdf5::dataspace(count)));
    hdf5::read_box(dataset, hdf5::type_of<T>(), start, count, values.data());
    block.values = std::move(values);
  };
  const hdf5::Handle type(H5Dget_type(dataset));
  if (H5Tget_class(type) == H5T_FLOAT) {
    read_as(float{});
  } else {
    H5Tget_size(type) == 1 ? read_as(int8_t{}) : read_as(int32_t{});
  }
  PieceChecksums found;
  pieces_.add(block, found);
  return has_passed_[piece] = found[piece].values == static_cast<uint64_t>(sums_[2 * piece]);
}

std::vector<std::string> ChecksumReader::arrays() const {
  std::vector<std::string> paths;
  for (const auto& [path, checksum] : arrays_) {
    if (path != kTimeAxisEntry) paths.push_back(path);
  }
  return paths;
}

bool ChecksumReader::is_intact(const std::string& array, int64_t checksum) const {
  const auto found = arrays_.find(array);
  return found == arrays_.end() || found->second == checksum;
}

}  // namespace ombros
