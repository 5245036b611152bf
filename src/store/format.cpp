#include "store/format.hpp"

#include <array>

#include "store/files/files.hpp"

namespace ombros {
namespace {

struct ProvenanceAttribute {
  const char* name;
  std::string Provenance::*member;
};
constexpr std::array<ProvenanceAttribute, 6> kProvenance{{
    {"method", &Provenance::method},
    {"experiment", &Provenance::experiment},
    {"input_checksums", &Provenance::checksums},
    {"ombros_version", &Provenance::version},
    {"ombros_build", &Provenance::build},
    {"cpu", &Provenance::cpu},
}};

void rename(Group& group, const std::string& from, const std::string& to) {
  for (Array& array : group.arrays) {
    if (array.name == from) array.name = to;
    for (Dimension& dimension : array.dimensions) {
      if (dimension.name == from) dimension.name = to;
    }
  }
}

}  // namespace

Attributes Provenance::attributes() const {
  Attributes result;
  for (const auto& [name, member] : kProvenance) result[name] = this->*member;
  return result;
}

Provenance Provenance::from(const Attributes& attributes) {
  Provenance result;
  for (const auto& [name, member] : kProvenance) {
    result.*member = std::get<std::string>(attributes.at(name));
  }
  return result;
}

RunFiles::RunFiles(const std::filesystem::path& output)
    : store(link_target(output)),
      partial(with_suffix(store, ".partial")),
      draft(with_suffix(store, ".draft")),
      journal(with_suffix(store, ".journal")),
      lock(with_suffix(store, ".lock")) {}

void add_group_prefix(Group& group, const std::string& name,
                      const std::vector<std::string>& taken) {
  const std::string prefix = name + "_";
  for (const std::string& one : taken) rename(group, one, prefix + one);
}

void remove_group_prefix(Group& group, const std::string& name,
                         const std::vector<std::string>& taken) {
  const std::string prefix = name + "_";
  for (const std::string& one : taken) rename(group, prefix + one, one);
}

}  // namespace ombros
