#include "store/skeleton.hpp"

#include <algorithm>
#include <limits>

#include "schema/coordinates.hpp"
#include "schema/groups.hpp"
#include "store/checksums.hpp"
#include "store/netcdf_group.hpp"

namespace ombros {
namespace {

using hdf5::check;
using hdf5::Extent;
using hdf5::Handle;

constexpr int64_t kChunkValues = int64_t{1} << 18U;  // 1 MB of floats
/// Room for the warnings of items. Above 4096 bytes HDF5 keeps an attribute in a block of its
/// own and overwrites it in place, which leaves the file whole at any moment.
constexpr size_t kWarningRoom = 5000;

std::string lines_text(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += (text.empty() ? "" : "\n") + line;
  return text;
}

/// Equal pieces of the first dimension, one member, and all of the rest.
Extent chunk_of(const std::vector<Dimension>& shape) {
  Extent chunk(shape.size());
  chunk[0] = steps_in_chunk(shape);
  for (size_t d = 1; d < shape.size(); ++d) {
    chunk[d] = shape[d].name == "realization" ? 1 : shape[d].size;
  }
  return chunk;
}

/// For a variable that is written in pieces, into space that is set aside and not filled.
Handle streamed_creation(const std::vector<Dimension>& shape, bool chunked, bool compressed) {
  Handle creation = hdf5::creation_properties(H5P_DATASET_CREATE);
  check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  if (element_count(shape) == 0) return creation;
  if (chunked) {
    const Extent chunk = chunk_of(shape);
    check(H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  }
  const bool deflated = chunked && compressed;
  check(deflated ? H5Pset_deflate(creation, 1) : H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
  return creation;
}

/// Writes `time` and `time_bnds` piece by piece: they can be larger than memory.
template <typename Count>
void write_time_as(hdf5::GroupWriter& root, const TimeAxis& time, bool compressed) {
  const TimeEncoding encoding = TimeEncoding::of(time);
  const Handle type = hdf5::type_of<Count>();
  const auto define = [&](const char* name, const std::vector<Dimension>& shape,
                          const Attributes& attributes) {
    const Handle creation = streamed_creation(shape, compressed, false);
    if (compressed) {
      check(H5Pset_shuffle(creation));
      check(H5Pset_deflate(creation, 1));
      check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_INCR));
    }
    return root.define(name, shape, type, attributes, creation);
  };
  Attributes attributes = encoding.attributes(time.step);
  attributes["bounds"] = "time_bnds";
  const Handle starts = define("time", {{"time", time.count}}, attributes);
  const Handle bounds = define("time_bnds", {{"time", time.count}, {"bnds", 2}}, {});

  const auto step = static_cast<Count>(time.step / encoding.unit);
  const int64_t first = encoding.encode(time.start);
  const int64_t piece = kChunkValues / 4;
  std::vector<Count> start_counts(piece);
  std::vector<Count> bound_counts(2 * piece);
  for (int64_t at = 0; at < time.count; at += piece) {
    const int64_t count = std::min(piece, time.count - at);
    for (int64_t i = 0; i < count; ++i) {
      start_counts[i] = static_cast<Count>(
          time.is_consecutive() ? first + (at + i) * step : encoding.encode(time.starts[at + i]));
      bound_counts[2 * i] = start_counts[i];
      bound_counts[2 * i + 1] = start_counts[i] + step;
    }
    const auto row = static_cast<hsize_t>(at);
    const auto rows = static_cast<hsize_t>(count);
    hdf5::write_box(starts, type, {row}, {rows}, start_counts.data());
    hdf5::write_box(bounds, type, {row, 0}, {rows, 2}, bound_counts.data());
  }
}

void write_time(hdf5::GroupWriter& root, const TimeAxis& time, bool compressed) {
  if (TimeEncoding::of(time).encode(time.span().end) < std::numeric_limits<int32_t>::max()) {
    write_time_as<int32_t>(root, time, compressed);
  } else {
    write_time_as<int64_t>(root, time, compressed);
  }
}

/// The members, the places, the projection and the global attributes.
Group root_group(const Skeleton& skeleton) {
  const Experiment& experiment = skeleton.experiment;
  const Layout& layout = skeleton.simulation.layout;
  Group root = layout.root;
  add_realizations(root, experiment.first_realization, experiment.realizations);
  add_places(root, layout.places);
  if (std::holds_alternative<Stations>(layout.places)) {
    if (experiment.is_in_degrees()) restate_stations_in_degrees(root);
    root.attributes["featureType"] = "timeSeries";
  }
  if (!experiment.crs.is_empty()) {
    Attributes& mapping = root.add("crs", {}, std::vector<int32_t>{0}).attributes;
    mapping = experiment.crs.cf;
    mapping["long_name"] = experiment.crs.name;
  }
  root.attributes.merge(skeleton.provenance.attributes());
  root.attributes.merge(layout.traits.attributes());
  root.attributes["Conventions"] = "CF-1.8";
  root.attributes["title"] = "Synthetic rainfall from ombros, method " + skeleton.provenance.method;
  root.attributes["ombros_format"] = kStoreFormat;
  if (skeleton.has_checksums) root.attributes[kChecksumsAttribute] = "in the group progress";
  root.attributes["warnings"] = lines_text(skeleton.warnings) + std::string(kWarningRoom, '\0');
  return root;
}

/// What tells CF readers where a variable's values lie.
Attributes located(const Variable& variable, const Group& root) {
  Attributes attributes = variable.all_attributes();
  const std::string last = variable.dimensions.empty() ? "" : variable.dimensions.back();
  if (last == "station") {
    std::string coordinates;
    for (const char* name : {"lat", "lon"}) {
      if (root.find(name) != nullptr) coordinates += std::string(name) + " ";
    }
    attributes["coordinates"] = coordinates + "station_id";
    attributes["CDI_grid_type"] = "unstructured";  // without it cdo skips the variable
  }
  if ((last == "station" || last == "x") && root.find("crs") != nullptr) {
    attributes["grid_mapping"] = "crs";
  }
  return attributes;
}

bool is_weather(const Variable& variable) {
  return !variable.dimensions.empty() && variable.dimensions.front() == kWeatherTime;
}

void define_streamed(hdf5::GroupWriter& writer, const Variable& variable, const Group& root,
                     const Skeleton& skeleton) {
  const auto shape =
      skeleton.simulation.layout.shape_of(variable, skeleton.experiment.realizations);
  const bool is_float = variable.type == Variable::Type::float32;
  const bool chunked =
      !shape.empty() && ((shape.size() > 2 && shape[0].name == "time") || is_weather(variable));
  const Handle creation = streamed_creation(shape, chunked, skeleton.compressed);
  if (is_float) check(H5Pset_fill_value(creation, H5T_NATIVE_FLOAT, &kMissing));
  const Handle type = hdf5::type_of(zeros(variable.type, 0));
  const std::string name = variable.name.substr(variable.name.find('/') + 1);
  const Handle dataset = writer.define(name, shape, type, located(variable, root), creation);
  if (is_float) {
    const Handle fill(
        H5Acreate2(dataset, "_FillValue", type, hdf5::dataspace({1}), H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(fill, type, &kMissing));
  }
}

Group progress_group(const Simulation& simulation) {
  std::vector<int32_t> members(simulation.items, -1);
  for (int64_t item = 0; simulation.member_of && item < simulation.items; ++item) {
    members[item] = static_cast<int32_t>(simulation.member_of(item));
  }
  Group group;
  const Dimension item{"item", simulation.items};
  group.add("done", {item}, std::vector<int8_t>(simulation.items), "",
            "1 once all that the work item wrote is on the disk");
  group.add("member", {item}, std::move(members), "",
            "index of the member that the work item writes; -1 for several");
  return group;
}

/// The checksums of the arrays in `groups`, which are keyed by the start of their arrays' paths,
/// and room for those of the pieces.
void add_checksums(const Groups& groups, const Skeleton& skeleton, Group& progress) {
  const Layout& layout = skeleton.simulation.layout;
  std::vector<std::string> paths{kTimeAxisEntry};
  std::vector<int64_t> checksums{checksum_of(layout.time)};
  for (const auto& [folder, group] : groups) {
    for (const Array& array : group.arrays) {
      paths.push_back(folder + array.name);
      checksums.push_back(checksum_of(array.values));
    }
  }
  const auto name = [](std::string_view path) {
    return std::string(path.substr(path.find('/') + 1));
  };
  const Dimension array{"array", std::ssize(paths)};
  progress.add(name(kArrayNames), {array}, std::move(paths));
  progress.add(name(kArrayChecksums), {array}, std::move(checksums), "", "CRC-32");
  const StorePieces pieces(layout, skeleton.experiment.realizations);
  progress
      .add(name(kPieceChecksums), {{"checked_piece", pieces.count()}, {"checksum_kind", 2}},
           std::vector<int64_t>(2 * pieces.count()), "", "of the values, and of their places")
      .attributes["variables"] = lines_text(pieces.variables());
}

Handle create_group(hid_t file, const std::string& name) {
  return Handle(H5Gcreate2(file, name.c_str(), H5P_DEFAULT,
                           hdf5::creation_properties(H5P_GROUP_CREATE), H5P_DEFAULT));
}

void write_group(hid_t file, const std::string& name, const Group& group) {
  hdf5::GroupWriter(create_group(file, name)).write(group);
}

/// Returns the group's coordinates. They repeat `realization`, so that it can be opened alone.
Group define_weather(hid_t file, const Skeleton& skeleton) {
  const Layout& layout = skeleton.simulation.layout;
  const Handle group = create_group(file, kWeatherGroup);
  hdf5::GroupWriter writer(group);
  Group axes;
  add_realizations(axes, skeleton.experiment.first_realization, skeleton.experiment.realizations);
  add_time(axes, layout.weather.days, kWeatherTime);
  writer.write(axes);
  for (const Variable& variable : layout.all_variables()) {
    if (is_weather(variable)) define_streamed(writer, variable, axes, skeleton);
  }
  return axes;
}

void fill_store(hid_t file, const Skeleton& skeleton) {
  const Layout& layout = skeleton.simulation.layout;
  hdf5::GroupWriter writer(file);
  write_time(writer, layout.time, skeleton.compressed);
  const Group root = root_group(skeleton);
  writer.write(root);
  for (const Variable& variable : layout.all_variables()) {
    if (!is_weather(variable)) define_streamed(writer, variable, root, skeleton);
  }
  Groups written{{"", root}};
  if (!layout.weather.columns.empty())
    written[std::string(kWeatherGroup) + "/"] = define_weather(file, skeleton);
  const std::vector<std::string> taken = hdf5::links_of(file).dimensions;
  for (const auto& [name, group] : layout.groups) {
    Group& renamed = written[name + "/"] = group;
    add_group_prefix(renamed, name, taken);
    write_group(file, name, renamed);
  }
  Group progress = progress_group(skeleton.simulation);
  if (skeleton.has_checksums) add_checksums(written, skeleton, progress);
  write_group(file, "progress", progress);
}

}  // namespace

void create_store(const std::filesystem::path& file, const Skeleton& skeleton) {
  const Handle access = hdf5::file_access();
  check(H5Pset_cache(access, 0, 521, 4 * kChunkValues * sizeof(int64_t), 1));  // for the time axis
  const std::string action = "write " + file.string();
  Handle store(
      H5Fcreate(file.c_str(), H5F_ACC_TRUNC, hdf5::creation_properties(H5P_FILE_CREATE), access),
      action);
  fill_store(store, skeleton);
  store.close(action);
}

void update_warnings(const std::filesystem::path& file, const std::vector<std::string>& warnings) {
  const std::string action = "write " + file.string();
  Handle store(H5Fopen(file.c_str(), H5F_ACC_RDWR, hdf5::file_access()), action);
  {
    const Handle attribute(H5Aopen(store, "warnings", H5P_DEFAULT));
    const Handle type(H5Aget_type(attribute));
    const size_t room = H5Tget_size(type);
    std::string text = lines_text(warnings);
    const std::string cut = "\nthe log of the run has more warnings";
    if (text.size() >= room) {
      const size_t line_end = text.rfind('\n', room - cut.size() - 1);
      text = text.substr(0, line_end == std::string::npos ? 0 : line_end) + cut;
    }
    text.resize(room, '\0');
    check(H5Awrite(attribute, type, text.data()), action);
  }
  store.close(action);
}

}  // namespace ombros
