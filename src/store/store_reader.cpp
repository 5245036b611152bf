#include "store/store_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <sstream>

#include "core/errors.hpp"
#include "schema/groups.hpp"
#include "store/checksum_reader.hpp"
#include "store/format_1.hpp"
#include "store/netcdf_group.hpp"

namespace ombros {
namespace {

using hdf5::Handle;

bool is_store(const std::filesystem::path& file) {
  const Handle access = hdf5::file_access();
  if (!std::filesystem::is_regular_file(file)) return false;
  const hid_t id = H5Fopen(file.c_str(), H5F_ACC_RDONLY, access);
  return id >= 0 && H5Aexists(Handle(id), "ombros_format") > 0;
}

/// Reads the whole axis only if it has jumps.
TimeAxis read_time_axis(hid_t file, const char* name = "time") {
  const Handle dataset = hdf5::open_dataset(file, name);
  const Attributes attributes = hdf5::read_attributes(dataset);
  const auto encoding = TimeEncoding::parse(std::get<std::string>(attributes.at("units")));
  const auto read_starts = [&](hsize_t first, hsize_t count) {
    std::vector<Seconds> starts(count);
    hdf5::read_box(dataset, H5T_NATIVE_INT64, {first}, {count}, starts.data());
    for (Seconds& start : starts) start = encoding.decode(start);
    return starts;
  };
  const hsize_t count = hdf5::extent_of(dataset).at(0);
  const Seconds step = std::get<int64_t>(attributes.at("step_seconds"));
  if (count == 0) return {encoding.reference, step, 0};
  TimeAxis consecutive{read_starts(0, 1)[0], step, static_cast<int64_t>(count)};
  if (consecutive.start_of(consecutive.count - 1) == read_starts(count - 1, 1)[0]) {
    return consecutive;
  }
  return TimeAxis::from_starts(read_starts(0, count), step);
}

/// Whether every value of `time` and `time_bnds` is that of the axis. The axis has a checksum of
/// its ends, and between them the two variables vouch for each other.
bool spells_out(hid_t file, const TimeAxis& time) {
  constexpr int64_t kPiece = 1 << 16;
  const Handle starts = hdf5::open_dataset(file, "time");
  const Handle bounds = hdf5::open_dataset(file, "time_bnds");
  const auto encoding = TimeEncoding::parse(text_attribute(hdf5::read_attributes(starts), "units"));
  std::vector<int64_t> start_counts(kPiece);
  std::vector<int64_t> bound_counts(2 * kPiece);
  for (int64_t at = 0; at < time.count; at += kPiece) {
    const int64_t count = std::min(kPiece, time.count - at);
    const auto row = static_cast<hsize_t>(at);
    const auto rows = static_cast<hsize_t>(count);
    try {
      hdf5::read_box(starts, H5T_NATIVE_INT64, {row}, {rows}, start_counts.data());
      hdf5::read_box(bounds, H5T_NATIVE_INT64, {row, 0}, {rows, 2}, bound_counts.data());
    } catch (const std::runtime_error&) {  // a packed chunk that no longer unpacks
      return false;
    }
    for (int64_t i = 0; i < count; ++i) {
      const int64_t start = encoding.encode(time.start_of(at + i));
      if (start_counts[i] != start || bound_counts[2 * i] != start ||
          bound_counts[2 * i + 1] != start + time.step / encoding.unit)
        return false;
    }
  }
  return true;
}

Places read_places(hid_t file, const StoreReader& store) {
  Group group;
  for (const char* name : {"station_id", "x", "y", "elevation", "lon", "lat"}) {
    if (store.has(name)) group.arrays.push_back(store.read(name));
  }
  if (hdf5::extent_of(hdf5::open_dataset(file, "precipitation")).size() == 4) {
    return read_grid(group);
  }
  return read_stations(group);
}

Handle open_group(hid_t file, const std::string& name) {
  return Handle(H5Gopen2(file, name.c_str(), H5P_DEFAULT), "open group " + name);
}

WeatherLayout read_weather_layout(hid_t file) {
  if (!hdf5::has_link(file, kWeatherGroup)) return {};
  const Handle group = open_group(file, kWeatherGroup);
  WeatherLayout weather{read_time_axis(group, kWeatherTime)};
  for (const std::string& name : hdf5::links_of(group).variables) {
    const Attributes attributes = hdf5::read_attributes(hdf5::open_dataset(group, name));
    if (const std::optional<Aggregation> rule = rule_of(attributes)) {
      weather.columns.push_back({name, text_attribute(attributes, "units"), *rule});
    }
  }
  return weather;
}

}  // namespace

std::optional<std::filesystem::path> find_store(const std::filesystem::path& name) {
  std::filesystem::path file = std::filesystem::exists(name) ? name : RunFiles(name).partial;
  if (!is_store(file)) return std::nullopt;
  return file;
}

struct StoreReader::Handles {
  Handle file;
  std::map<std::string, Handle> datasets;  ///< kept open for their chunk caches
  ChecksumReader checksums;
  std::vector<bool> is_finished;  ///< for each member, and last for what belongs to none

  hid_t dataset(const std::string& variable) {
    Handle& handle = datasets[variable];
    if (handle < 0) handle = hdf5::open_dataset(file, variable);
    return handle;
  }
};

StoreReader::StoreReader(const std::filesystem::path& name)
    : handles_(std::make_unique<Handles>()) {
  const std::optional<std::filesystem::path> found = find_store(name);
  if (!found) {
    throw InputError(fmt::format("{}: {}", name.string(),
                                 std::filesystem::exists(name)
                                     ? "is not a store that ombros wrote, or it is damaged"
                                     : "there is no such file; check the path"));
  }
  file_ = *found;
  const Handle access = hdf5::file_access();
  hdf5::check(H5Pset_cache(access, 0, 521, size_t{4} << 20U, 1));
  handles_->file = Handle(H5Fopen(file_.c_str(), H5F_ACC_RDONLY, access), "read " + file_.string());
  attributes_ = hdf5::read_attributes(handles_->file);
  if (format() < 1 || format() > kStoreFormat) {
    throw InputError(
        fmt::format("{}: has a format that a later ombros wrote; this one reads "
                    "up to ombros_format {}. Upgrade ombros",
                    file_.string(), kStoreFormat));
  }
  try {
    static_cast<void>(provenance());
    handles_->checksums = ChecksumReader(handles_->file);
    outline_ = {read_time_axis(handles_->file), read_places(handles_->file, *this),
                format() == 1 ? traits_of_format_1(*this) : Traits::from(attributes_),
                read_weather_layout(handles_->file)};
    realizations_ = read("realization").as<int32_t>();
    if (!handles_->checksums.is_intact(kTimeAxisEntry, checksum_of(time()))) {
      refuse_damage(kTimeAxisEntry);
    }
    if (!time().is_consecutive()) verify_time();  // else its ends alone were read
    if (!outline_.weather.columns.empty())
      static_cast<void>(read(fmt::format("{}/{}", kWeatherGroup, kWeatherTime)));
    handles_->is_finished.resize(realizations_.size());
    for (const int64_t member : finished_members()) handles_->is_finished[member] = true;
    handles_->is_finished.push_back(std::ranges::count(done(), 0) == 0);
  } catch (const std::exception& error) {
    if (std::string_view(error.what()).starts_with(file_.string())) throw;  // it is named already
    throw InputError(fmt::format("{}: is no longer as ombros wrote it ({}); use the original store",
                                 file_.string(), error.what()));
  }
}

StoreReader::~StoreReader() = default;
StoreReader::StoreReader(StoreReader&&) noexcept = default;
StoreReader& StoreReader::operator=(StoreReader&&) noexcept = default;

int64_t StoreReader::format() const {
  const auto* number = std::get_if<int64_t>(&attributes_.at("ombros_format"));
  return number != nullptr ? *number : 0;
}

std::vector<std::string> StoreReader::warnings() const {
  std::istringstream text(std::get<std::string>(attributes_.at("warnings")));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

Crs StoreReader::crs() const {
  if (!has("crs")) return {};
  Attributes cf = read("crs").attributes;
  std::string name = std::get<std::string>(cf.extract("long_name").mapped());
  return {std::move(name), std::move(cf)};
}

std::vector<int8_t> StoreReader::done() const { return read("progress/done").as<int8_t>(); }

bool StoreReader::is_complete() const {
  return file_.extension() != ".partial" && std::ranges::count(done(), 0) == 0;
}

std::vector<int64_t> StoreReader::finished_members() const {
  const std::vector<int8_t> marks = done();
  const std::vector<int32_t> member_of = read("progress/member").as<int32_t>();
  std::vector<bool> is_open(realizations_.size());
  for (size_t item = 0; item < marks.size(); ++item) {
    if (marks[item] != 0) continue;
    if (member_of[item] < 0) return {};
    is_open.at(member_of[item]) = true;
  }
  std::vector<int64_t> members;
  for (int64_t member = 0; member < std::ssize(is_open); ++member) {
    if (!is_open[member]) members.push_back(member);
  }
  return members;
}

template <typename T>
std::vector<T> StoreReader::read_steps_as(int64_t first_step, int64_t steps,
                                          std::optional<int64_t> member,
                                          const std::string& variable) const {
  demand_intact(variable, member.value_or(-1), {first_step, steps});
  const hid_t dataset = handles_->dataset(variable);
  hdf5::Extent count = hdf5::extent_of(dataset);
  hdf5::Extent start(count.size(), 0);
  start.at(0) = first_step;
  count[0] = steps;
  if (member) {
    start.at(1) = *member;
    count[1] = 1;
  }
  std::vector<T> values(H5Sget_simple_extent_npoints(hdf5::dataspace(count)));
  if (!values.empty()) hdf5::read_box(dataset, hdf5::type_of<T>(), start, count, values.data());
  return values;
}

std::vector<float> StoreReader::read_steps(int64_t first_step, int64_t steps, int64_t member,
                                           const std::string& variable) const {
  return read_steps_as<float>(first_step, steps, member, variable);
}

std::vector<int32_t> StoreReader::read_integer_steps(int64_t first_step, int64_t steps,
                                                     int64_t member,
                                                     const std::string& variable) const {
  return read_steps_as<int32_t>(first_step, steps, member, variable);
}

std::vector<float> StoreReader::read_rows(const std::string& variable, int64_t first_step,
                                          int64_t steps) const {
  return read_steps_as<float>(first_step, steps, std::nullopt, variable);
}

bool StoreReader::has(const std::string& variable_or_group) const {
  return hdf5::has_link(handles_->file, variable_or_group);
}

Array StoreReader::read(const std::string& variable) const {
  constexpr int64_t kEveryStep = std::numeric_limits<int64_t>::max();
  demand_intact(variable, -1, {0, kEveryStep});
  Array array = hdf5::read_array(handles_->file, variable);
  if (!handles_->checksums.is_intact(variable, checksum_of(array.values))) refuse_damage(variable);
  return array;
}

Group StoreReader::group(const std::string& name) const {
  const Handle opened = open_group(handles_->file, name);
  Group result{{}, hdf5::read_attributes(opened)};
  for (const std::string& variable : hdf5::links_of(opened).variables) {
    result.arrays.push_back(read(fmt::format("{}/{}", name, variable)));
    result.arrays.back().name = variable;
  }
  remove_group_prefix(result, name, hdf5::links_of(handles_->file).dimensions);
  return result;
}

Attributes StoreReader::group_attributes(const std::string& name) const {
  return hdf5::read_attributes(open_group(handles_->file, name));
}

Groups StoreReader::groups() const {
  Groups all;
  for (const std::string& name : hdf5::links_of(handles_->file).groups) {
    if (name != "progress" && name != kWeatherGroup) all[name] = group(name);
  }
  return all;
}

void StoreReader::verify_time() const {
  if (attributes_.contains(kChecksumsAttribute) && !spells_out(handles_->file, time()))
    refuse_damage(kTimeAxisEntry);
}

void StoreReader::verify_arrays() const {
  if (time().is_consecutive()) verify_time();  // any other was verified when it was opened
  for (const std::string& path : handles_->checksums.arrays()) static_cast<void>(read(path));
}

void StoreReader::verify() const {
  verify_arrays();
  for (const std::string& variable : pieces().variables()) {
    demand_intact(variable, -1, {0, std::numeric_limits<int64_t>::max()});
  }
}

const StorePieces& StoreReader::pieces() const { return handles_->checksums.pieces(); }

bool StoreReader::is_written_once(int64_t piece) const {
  return handles_->checksums.is_written_once(piece);
}

bool StoreReader::is_intact(int64_t piece) const {
  try {
    const hid_t dataset = handles_->dataset(pieces().piece(piece).box.variable);
    return handles_->checksums.is_intact(piece, dataset);
  } catch (const std::runtime_error&) {  // such as a packed chunk that no longer unpacks
    return false;
  }
}

void StoreReader::demand_intact(const std::string& variable, int64_t member,
                                const TimeAxis::Slice& steps) const {
  for (const int64_t piece : pieces().holding(variable, member, steps)) {
    const int64_t owner = pieces().piece(piece).member;
    const bool is_finished =
        owner < 0 ? handles_->is_finished.back() : handles_->is_finished[owner];
    if (!is_finished || is_intact(piece)) continue;
    refuse_damage(owner < 0 ? variable
                            : fmt::format("{} of member {}", variable, realizations_[owner]));
  }
}

void StoreReader::refuse_damage(const std::string& where) const {
  throw InputError(fmt::format(
      "{}: is damaged: {} is not what ombros wrote. Take it from a backup, or make it again with "
      "'ombros run --overwrite'. If you changed it on purpose, remove its attribute {}",
      file_.string(), where, kChecksumsAttribute));
}

}  // namespace ombros
