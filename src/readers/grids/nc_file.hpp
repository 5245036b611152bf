#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// A variable or a group of an open NetCDF or HDF5 file.
struct NcItem {
  static constexpr int kGroup = -1;
  int group = 0;
  int variable = kGroup;

  [[nodiscard]] std::string name() const;
  /// An attribute's text; empty if there is none.
  [[nodiscard]] std::string text(const char* attribute) const;
  [[nodiscard]] std::vector<double> numbers(const char* attribute) const;
  [[nodiscard]] std::optional<double> number(const char* attribute) const;
  [[nodiscard]] Attributes attributes() const;
  [[nodiscard]] int attribute_type(const char* attribute) const;

  [[nodiscard]] int type() const;
  [[nodiscard]] std::vector<int> dimensions() const;
  [[nodiscard]] std::vector<size_t> shape() const;
  [[nodiscard]] std::string dimension_name(int dimension) const;

  [[nodiscard]] std::vector<NcItem> variables() const;
  [[nodiscard]] std::optional<NcItem> find_variable(const std::string& name) const;
  [[nodiscard]] std::optional<NcItem> find_group(const std::string& name) const;
  [[nodiscard]] std::vector<NcItem> groups() const;
};

/// A file that netCDF-C has open for reading. Failures are InputErrors that name it.
class NcFile {
 public:
  explicit NcFile(SourceFile file);
  ~NcFile();
  NcFile(const NcFile&) = delete;
  NcFile& operator=(const NcFile&) = delete;

  [[nodiscard]] NcItem root() const { return {id_}; }
  [[nodiscard]] const SourceFile& source() const { return file_; }
  [[nodiscard]] bool is_classic() const;

  [[nodiscard]] std::vector<double> read(const NcItem& item, const std::vector<size_t>& start,
                                         const std::vector<size_t>& count) const;
  /// The whole of a coordinate or its bounds, unpacked.
  [[nodiscard]] std::vector<double> read(const NcItem& item) const;
  /// A variable of strings, or of characters along its last dimension.
  [[nodiscard]] std::vector<std::string> read_texts(const NcItem& item) const;
  /// What a member of an archive takes while it is open.
  [[nodiscard]] size_t unpacked_bytes() const { return unpacked_.size(); }

 private:
  void check(int status) const;
  void refuse_if_cut_short() const;

  SourceFile file_;
  std::string unpacked_;  ///< all of a member of an archive
  int id_ = 0;
};

}  // namespace ombros
